-- Puts n pseudo-random strings into a search tree with the polymorphic comparisons, and counts the distinct ones.
module Main (main) where

import Prelude hiding (foldl, iterate, take)
import System.Environment (getArgs)

foldl :: (b -> a -> b) -> b -> [a] -> b
foldl _ z [] = z
foldl f z (x : xs) = let y = f z x in y `seq` foldl f y xs

take :: Int -> [a] -> [a]
take n l = if n <= 0 then [] else case l of [] -> []; x : xs -> x : take (n - 1) xs

iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

data Tree = Leaf | Node Tree String Tree

word :: Int -> String
word 0 = []
word x = (if x `mod` 2 == 0 then 'b' else 'a') : word (x `quot` 2)

ins :: String -> Tree -> Tree
ins k Leaf = Node Leaf k Leaf
ins k t@(Node l j r)
  | k < j = (\m -> Node m j r) $! ins k l
  | k > j = Node l j $! ins k r
  | otherwise = t

size :: Tree -> Int
size Leaf = 0
size (Node l _ r) = size l + (1 + size r)

main :: IO ()
main = do
  [n] <- fmap (fmap read) getArgs :: IO [Int]
  print (size (foldl (\t x -> ins (word (x `mod` 5003)) t) Leaf (take n (iterate (\x -> x * 48271 `mod` 2147483647) 1))))
