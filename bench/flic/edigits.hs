-- A checksum of the first n digits of e, by carrying through a lazy stream of mixed-radix digits.
module Main (main) where

import Prelude hiding (iterate, map, take)
import System.Environment (getArgs)

map :: (a -> b) -> [a] -> [b]
map _ [] = []
map f (x : xs) = f x : map f xs

foldlStrict :: (b -> a -> b) -> b -> [a] -> b
foldlStrict _ z [] = z
foldlStrict f z (x : xs) = let y = f z x in y `seq` foldlStrict f y xs

take :: Int -> [a] -> [a]
take n l = if n <= 0 then [] else case l of [] -> []; x : xs -> x : take (n - 1) xs

iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

ones :: [Int]
ones = 1 : ones

carry :: Int -> [Int] -> [Int]
carry base (d : ds)
  | d `quot` base == (d + 9) `quot` base = d `quot` base : (d `mod` base + head later) : tail later
  | otherwise = let whole = d + head later in whole `quot` base : whole `mod` base : tail later
  where later = carry (base + 1) ds

digits :: [Int]
digits = map head (iterate (\l -> carry 2 (map (10 *) (tail l))) (2 : ones))

main :: IO ()
main = do
  [n] <- fmap (fmap read) getArgs :: IO [Int]
  print (foldlStrict (\h x -> (h * 31 + x) `mod` 1000000007) 0 (take n digits))
