-- The population after n generations of Life on a 64 by 64 board with dead edges, kept as a list of rows.
module Main (main) where

import System.Environment (getArgs)

neighbourly :: (a -> a -> a -> b) -> a -> [a] -> [b]
neighbourly f edge l = zipWith3 f (edge : l) l (drop 1 l ++ [edge])

add3 :: Int -> Int -> Int -> Int
add3 a b c = a + b + c

rule :: Int -> Int -> Int
rule cell block = if block == 3 || (block == 4 && cell == 1) then 1 else 0

nextRow :: [Int] -> [Int] -> [Int] -> [Int]
nextRow above row below = zipWith rule row (neighbourly add3 0 (zipWith3 add3 above row below))

evolve :: Int -> [[Int]] -> Int
evolve n board
  | alive == 0 || n == 0 = alive
  | otherwise = evolve (n - 1) (neighbourly nextRow (replicate 64 0) board)
  where
    alive = sum (map sum board)

seed :: Int -> Int -> Int
seed y x = if (x * x + 7 * y) * (y * y + x) `mod` 101 < 37 then 1 else 0

main :: IO ()
main = do
  [n] <- map read <$> getArgs
  print (evolve n [[seed y x | x <- [1 .. 64]] | y <- [1 .. 64]])
