-- Recreational searches by list comprehension: Sudoku grids, polyomino counts and the game of twenty-four.
module Main (main) where

import Data.Char (chr, ord)
import Data.List (group, sort, transpose)
import System.Environment (getArgs)

type Grid a = [[a]]

chop :: Int -> [a] -> [[a]]
chop _ [] = []
chop k xs = take k xs : chop k (drop k xs)

boxes :: Grid a -> Grid a
boxes g = [concat box | band <- chop 3 g, box <- transpose (map (chop 3) band)]

single :: [a] -> Bool
single [_] = True
single _ = False

distinct :: Eq a => [a] -> Bool
distinct [] = True
distinct (x : xs) = x `notElem` xs && distinct xs

prune :: Grid String -> Grid String
prune g = if g' == g then g else prune g'
  where
    g' = by boxes (by transpose (by id g))
    by view = view . map narrow . view
    narrow cells = [if single c then c else [d | d <- c, d `notElem` fixed] | c <- cells]
      where fixed = [d | [d] <- cells]

solutions :: Grid String -> [String]
solutions unpruned
  | any null cells || not consistent = []
  | all single cells = [concat cells]
  | otherwise = [s | d <- head after, s <- solutions (chop 9 (before ++ [d] : tail after))]
  where
    g = prune unpruned
    cells = concat g
    consistent = and [distinct [d | [d] <- unit] | view <- [id, transpose, boxes], unit <- view g]
    fewest = minimum [length c | c <- cells, not (single c)]
    (before, after) = break ((== fewest) . length) cells

-- A filled grid with a little over half of its cells rubbed out.
sudoku :: Int -> Grid String
sudoku seed = chop 9 [if s `div` 16 `mod` 100 < 45 then [d] else "123456789" | (d, s) <- zip filled noise]
  where
    filled = [chr (ord '1' + (3 * r + r `div` 3 + c + seed) `mod` 9) | r <- [0 .. 8], c <- [0 .. 8]]
    noise = drop 2 (iterate (\s -> s * 48271 `mod` 2147483647) seed)

type Shape = [(Int, Int)]

unique :: Ord a => [a] -> [a]
unique = map head . group . sort

canonical :: Shape -> Shape
canonical shape = minimum [home (map (turn . side) shape) | side <- [id, \(x, y) -> (y, x)], turn <- turns]
  where
    turns = [\(x, y) -> (a * x, b * y) | a <- [1, -1], b <- [1, -1]]
    home cells = sort [(x - left, y - top) | (x, y) <- cells]
      where
        left = minimum (map fst cells)
        top = minimum (map snd cells)

polyominoes :: [[Shape]]
polyominoes = iterate grow [[(0, 0)]]
  where
    grow shapes = unique [canonical (c : s) | s <- shapes, c <- unique (border s), c `notElem` s]
    border s = [c | (x, y) <- s, c <- [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]]

picks :: [a] -> [(a, [a])]
picks [] = []
picks (x : xs) = (x, xs) : [(y, x : ys) | (y, ys) <- picks xs]

-- Every way to make the target out of all the numbers, staying within whole numbers.
reach :: Int -> [(Int, String)] -> [String]
reach target [(v, text)] = [text | v == target]
reach target terms =
  [ answer
  | ((a, s), rest) <- picks terms
  , ((b, t), others) <- picks rest
  , a >= b
  , (op, v) <- [('+', a + b), ('-', a - b), ('*', a * b)] ++ [('/', a `div` b) | b /= 0, a `mod` b == 0]
  , answer <- reach target ((v, "(" ++ s ++ op : t ++ ")") : others) ]

run :: Int -> String
run n = unlines
  [ show (sum [length (take 2 (solutions (sudoku seed))) | seed <- [1 .. n]])
  , take 27 (head (solutions (sudoku n)))
  , show (map length (take 8 polyominoes))
  , show (length answers) ++ " " ++ last answers ]
  where
    hands = [[a, b, c, d] | a <- [1 .. 13], b <- [a .. 13], c <- [b .. 13], d <- [c .. 13]]
    answers = [answer | hand <- hands, answer <- take 1 (reach 24 [(v, show v) | v <- hand])]

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
