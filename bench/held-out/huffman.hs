-- The length in bits of a Huffman code for n symbols with pseudo-random weights, built with a skew heap.
module Main (main) where

import System.Environment (getArgs)

data Tree = Leaf Int | Fork Int Tree Tree

data Heap = Empty | Node Tree Heap Heap

weight :: Tree -> Int
weight (Leaf w) = w
weight (Fork w _ _) = w

meld :: Heap -> Heap -> Heap
meld Empty b = b
meld a Empty = a
meld a@(Node x al ar) b@(Node y bl br)
  | weight x <= weight y = Node x (meld ar b) al
  | otherwise = Node y (meld br a) bl

insert :: Tree -> Heap -> Heap
insert t = meld (Node t Empty Empty)

fill :: Int -> Int -> Heap -> Heap
fill 0 _ heap = heap
fill n seed heap = fill (n - 1) (seed * 48271 `mod` 2147483647) $! insert (Leaf (1 + seed `mod` 10000)) heap

combine :: Heap -> Tree
combine Empty = error "no symbols"
combine (Node s l r) = case meld l r of
  Empty -> s
  Node t rl rr -> combine (insert (Fork (weight s + weight t) s t) (meld rl rr))

bits :: Int -> Tree -> Int
bits depth (Leaf w) = w * depth
bits depth (Fork _ l r) = bits (depth + 1) l + bits (depth + 1) r

main :: IO ()
main = do
  [n] <- map read <$> getArgs
  print (bits 0 (combine (fill n 42 Empty)))
