-- Counts how often each of n pseudo-random keys occurs, in a red-black tree with the order passed in.
module Main (main) where

import Prelude hiding (iterate, take)
import System.Environment (getArgs)

foldlStrict :: (b -> a -> b) -> b -> [a] -> b
foldlStrict _ z [] = z
foldlStrict f z (x : xs) = let y = f z x in y `seq` foldlStrict f y xs

take :: Int -> [a] -> [a]
take n l = if n <= 0 then [] else case l of [] -> []; x : xs -> x : take (n - 1) xs

iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

data Colour = Red | Black

data Tree k = Leaf | Node Colour (Tree k) k Int (Tree k)

balanceLeft, balanceRight :: Colour -> Tree k -> k -> Int -> Tree k -> Tree k
balanceLeft Black (Node Red (Node Red a k1 v1 b) k2 v2 c) k3 v3 d = Node Red (Node Black a k1 v1 b) k2 v2 (Node Black c k3 v3 d)
balanceLeft Black (Node Red a k1 v1 (Node Red b k2 v2 c)) k3 v3 d = Node Red (Node Black a k1 v1 b) k2 v2 (Node Black c k3 v3 d)
balanceLeft c l k v r = Node c l k v r
balanceRight Black a k1 v1 (Node Red (Node Red b k2 v2 c) k3 v3 d) = Node Red (Node Black a k1 v1 b) k2 v2 (Node Black c k3 v3 d)
balanceRight Black a k1 v1 (Node Red b k2 v2 (Node Red c k3 v3 d)) = Node Red (Node Black a k1 v1 b) k2 v2 (Node Black c k3 v3 d)
balanceRight c l k v r = Node c l k v r

count :: (k -> k -> Bool) -> k -> Tree k -> Tree k
count less key tree = case go tree of Node _ l k v r -> Node Black l k v r
  where
    go Leaf = Node Red Leaf key 1 Leaf
    go (Node c l k v r)
      | less key k = balanceLeft c (go l) k v r
      | less k key = balanceRight c l k v (go r)
      | otherwise = Node c l k (v + 1) r

digest :: Int -> Tree Int -> Int
digest h Leaf = h
digest h (Node _ l k v r) = digest ((digest h l * 31 + k * v) `mod` 1000000007) r

main :: IO ()
main = do
  [n] <- fmap (fmap read) getArgs :: IO [Int]
  print (digest 0 (foldlStrict (\t x -> count (<) (x `mod` 200003) t) Leaf (take n (iterate (\x -> x * 48271 `mod` 2147483647) 42))))
