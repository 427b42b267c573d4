-- A DPLL satisfiability solver written with success and failure continuations, run on random and pigeonhole formulas.
module Main (main) where

import Data.List (foldl', group, sort)
import System.Environment (getArgs)

data Literal = Pos Int | Neg Int deriving (Eq, Ord)
type Clause = [Literal]

opposite :: Literal -> Literal
opposite (Pos v) = Neg v
opposite (Neg v) = Pos v

-- Simplifies the clauses given that a literal holds, or escapes at the first empty clause.
assume :: Literal -> [Clause] -> r -> ([Clause] -> r) -> r
assume l clauses conflict = go clauses
  where
    denied = opposite l
    go [] k = k []
    go (c : cs) k
      | l `elem` c = go cs k
      | otherwise = case filter (/= denied) c of
          [] -> conflict
          c' -> go cs (k . (c' :))

propagate :: [Literal] -> [Clause] -> r -> ([Literal] -> [Clause] -> r) -> r
propagate trail clauses conflict k = case [l | [l] <- clauses] of
  [] -> k trail clauses
  l : _ -> assume l clauses conflict $ \rest -> propagate (l : trail) rest conflict k

-- The commonest literal among the shortest clauses.
branchLiteral :: [Clause] -> Literal
branchLiteral clauses = snd (maximum [(length g, head g) | g <- group (sort candidates)])
  where
    shortest = minimum (map length clauses)
    candidates = concat [c | c <- clauses, length c == shortest]

-- Both continuations are given the number of decisions made so far.
type Retry r = Int -> r
type Found r = [Literal] -> Retry r -> Int -> r

search :: [Literal] -> [Clause] -> Found r -> Retry r -> Int -> r
search trail clauses found retry steps =
  propagate trail clauses (retry steps) $ \trail' rest ->
    if null rest
      then found trail' retry steps
      else
        let l = branchLiteral rest
            try x = search trail' ([x] : rest) found
        in try l (try (opposite l) retry) $! steps + 1

solve :: [Clause] -> (Maybe [Literal], Int)
solve clauses = search [] clauses (\model _ steps -> (Just model, steps)) (\steps -> (Nothing, steps)) 0

countModels :: Int -> [Clause] -> Int
countModels vars clauses = search [] clauses (\model more steps -> 2 ^ (vars - length model) + more steps) (const 0) 0

satisfies :: [Literal] -> [Clause] -> Bool
satisfies model = all (any (`elem` model))

randomFormula :: Int -> Int -> Int -> [Clause]
randomFormula vars size seed = take size (triples (map literal (drop 3 (iterate next seed))))
  where
    next s = s * 16807 `mod` 2147483647
    literal s = (if even (s `div` 4096) then Pos else Neg) (s `mod` vars)
    triples (a : b : c : rest)
      | a /= b && b /= c && a /= c = [a, b, c] : triples rest
      | otherwise = triples rest
    triples _ = []

pigeonhole :: Int -> [Clause]
pigeonhole holes = housed ++ alone
  where
    at p h = p * holes + h
    housed = [[Pos (at p h) | h <- [1 .. holes]] | p <- [0 .. holes]]
    alone = [[Neg (at p h), Neg (at q h)] | h <- [1 .. holes], p <- [0 .. holes], q <- [p + 1 .. holes]]

run :: Int -> String
run n = unlines
  [ show (foldl' tally (0, 0) [randomFormula 50 213 seed | seed <- [1 .. n]])
  , show (snd (solve (pigeonhole 6)))
  , show (countModels 30 (randomFormula 30 90 n)) ]
  where
    tally :: (Int, Int) -> [Clause] -> (Int, Int)
    tally (good, work) formula = good `seq` work `seq` case solve formula of
      (Just model, steps) | model `satisfies` formula -> (good + 1, work + steps)
      (_, steps) -> (good, work + steps)

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
