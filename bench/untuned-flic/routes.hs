-- Cheapest routes and islands on a generated terrain: Dijkstra and flood fill over an AVL map and a leftist heap.
module Main (main) where

import Data.List (foldl', sortBy)
import System.Environment (getArgs)

data Map k v = Tip | Node !Int !(Map k v) !k v !(Map k v)

height :: Map k v -> Int
height Tip = 0
height (Node h _ _ _ _) = h

node :: Map k v -> k -> v -> Map k v -> Map k v
node l k v r = Node (1 + max (height l) (height r)) l k v r

rebalance :: Map k v -> k -> v -> Map k v -> Map k v
rebalance l k v r
  | height l > height r + 1 = rotateRight (node (if slope l < 0 then rotateLeft l else l) k v r)
  | height r > height l + 1 = rotateLeft (node l k v (if slope r > 0 then rotateRight r else r))
  | otherwise = node l k v r
  where
    slope Tip = 0
    slope (Node _ a _ _ b) = height a - height b

rotateLeft, rotateRight :: Map k v -> Map k v
rotateLeft (Node _ a k v (Node _ b k' v' c)) = node (node a k v b) k' v' c
rotateLeft t = t
rotateRight (Node _ (Node _ a k v b) k' v' c) = node a k v (node b k' v' c)
rotateRight t = t

insert :: Ord k => k -> v -> Map k v -> Map k v
insert k v Tip = node Tip k v Tip
insert k v (Node h l k' v' r) = case compare k k' of
  LT -> rebalance (insert k v l) k' v' r
  GT -> rebalance l k' v' (insert k v r)
  EQ -> Node h l k v r

find :: Ord k => k -> Map k v -> Maybe v
find _ Tip = Nothing
find k (Node _ l k' v r) = case compare k k' of
  LT -> find k l
  GT -> find k r
  EQ -> Just v

member :: Ord k => k -> Map k v -> Bool
member k = maybe False (const True) . find k

data Heap p a = Empty | Heap !Int !p a (Heap p a) (Heap p a)

merge :: Ord p => Heap p a -> Heap p a -> Heap p a
merge Empty h = h
merge h Empty = h
merge g@(Heap _ p x a b) h@(Heap _ q y c d)
  | p <= q = build p x a (merge b h)
  | otherwise = build q y c (merge g d)
  where
    rank Empty = 0
    rank (Heap r _ _ _ _) = r
    build s z l r
      | rank l >= rank r = Heap (rank r + 1) s z l r
      | otherwise = Heap (rank l + 1) s z r l

push :: Ord p => p -> a -> Heap p a -> Heap p a
push p x = merge (Heap 1 p x Empty Empty)

-- For every reachable vertex, its distance and the vertex it is reached from.
dijkstra :: Ord v => (v -> [(Int, v)]) -> v -> Map v (Int, v)
dijkstra edges start = go Tip (push 0 (start, start) Empty)
  where
    go done Empty = done
    go done (Heap _ d (v, from) l r)
      | member v done = go done rest
      | otherwise = go (insert v (d, from) done) (foldl' relax rest (edges v))
      where
        rest = merge l r
        relax heap (cost, w) = if member w done then heap else push (d + cost) (w, v) heap

pathTo :: Ord v => Map v (Int, v) -> v -> [v]
pathTo tree = reverse . back
  where
    back v = case find v tree of
      Just (_, from) | from /= v -> v : back from
      _ -> [v]

componentSizes :: Ord v => (v -> [v]) -> [v] -> [Int]
componentSizes next = go Tip
  where
    go _ [] = []
    go seen (v : vs)
      | member v seen = go seen vs
      | otherwise = let (seen', size) = flood seen 0 [v] in size : go seen' vs
    flood seen size [] = (seen, size)
    flood seen size (v : stack)
      | member v seen = flood seen size stack
      | otherwise = (flood (insert v () seen) $! size + 1) (next v ++ stack)

type Cell = (Int, Int)

altitude :: Cell -> Int
altitude (x, y) = noise (x `div` 8) (y `div` 8) + noise (x `div` 3) (y `div` 3) `div` 2 + noise x y `div` 4
  where noise a b = let h = (a * 7349 + b * 9157 + 11) `mod` 65521 in h * h `div` 97 `mod` 40

run :: Int -> String
run n = unlines
  [ show [maybe 0 fst (find corner tree) | corner <- [(1, n), (n, 1), (n, n)]]
  , show (length route, maximum (map altitude route))
  , show (length islands, take 5 (sortBy (flip compare) islands)) ]
  where
    around (x, y) = [(a, b) | (a, b) <- [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)], a >= 1, b >= 1, a <= n, b <= n]
    tree = dijkstra (\c -> [(1 + abs (altitude d - altitude c), d) | d <- around c]) (1, 1)
    route = pathTo tree (n, n)
    dry c = altitude c > 36
    islands = componentSizes (filter dry . around) [(x, y) | x <- [1 .. n], y <- [1 .. n], dry (x, y)]

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
