-- A checksum of the first n digits of pi, streamed from a product of matrices of big integers.
module Main (main) where

import Prelude hiding (odd, take)
import System.Environment (getArgs)

foldlStrict :: (b -> a -> b) -> b -> [a] -> b
foldlStrict _ z [] = z
foldlStrict f z (x : xs) = let y = f z x in y `seq` foldlStrict f y xs

take :: Int -> [a] -> [a]
take n l = if n <= 0 then [] else case l of [] -> []; x : xs -> x : take (n - 1) xs

stream :: Integer -> Integer -> Integer -> Integer -> [Integer]
stream q r t k
  | low == (q * 4 + r) `quot` t = low : stream (q * 10) ((r - low * t) * 10) t k
  | otherwise = stream (q * k) ((q * 2 + r) * odd) (t * odd) (k + 1)
  where low = (q * 3 + r) `quot` t
        odd = k * 2 + 1

main :: IO ()
main = do
  [n] <- fmap (fmap read) getArgs :: IO [Int]
  print (foldlStrict (\h x -> (h * 31 + x) `mod` 1000000007) 0 (take n (stream 1 0 1 1)))
