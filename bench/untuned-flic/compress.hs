-- Compresses generated prose by Burrows-Wheeler, move-to-front and Huffman coding, then expands it again.
module Main (main) where

import Data.Char (toUpper)
import Data.List (foldl', group, nub, sort, sortBy)
import Data.Maybe (fromMaybe)
import Data.Ord (comparing)
import System.Environment (getArgs)

chunksOf :: Int -> [a] -> [[a]]
chunksOf _ [] = []
chunksOf k xs = let (chunk, rest) = splitAt k xs in chunk : chunksOf k rest

suffixes :: [a] -> [[a]]
suffixes [] = []
suffixes xs = xs : suffixes (tail xs)

-- The dollar sign marks the end of a block, and does not occur in the text.
burrowsWheeler :: String -> String
burrowsWheeler s = map snd (sortBy (comparing fst) (zip (suffixes (s ++ "$")) ('$' : s)))

data Table a = Single a | Split Int (Table a) (Table a)

table :: [a] -> Table a
table [x] = Single x
table xs = let half = length xs `div` 2; (l, r) = splitAt half xs in Split half (table l) (table r)

(!) :: Table a -> Int -> a
Single x ! _ = x
Split half l r ! i = if i < half then l ! i else r ! (i - half)

restore :: String -> String
restore column = takeWhile (/= '$') (follow start)
  where
    links = table (sort (zip column (enumFrom 0)))
    start = length (takeWhile (/= '$') column)
    follow i = let (c, j) = links ! i in c : follow j

moveToFront :: Eq a => [a] -> [a] -> [Int]
moveToFront _ [] = []
moveToFront recent (x : xs) = length before : moveToFront (x : before ++ drop 1 after) xs
  where (before, after) = break (== x) recent

moveBack :: [a] -> [Int] -> [a]
moveBack _ [] = []
moveBack recent (i : is) = case splitAt i recent of
  (before, x : after) -> x : moveBack (x : before ++ after) is
  _ -> error "index outside the alphabet"

data Bit = O | I
data Code a = Symbol a | Fork (Code a) (Code a)

huffman :: Ord a => [a] -> Code a
huffman xs = combine (sortBy (comparing fst) [(length g, Symbol (head g)) | g <- group (sort xs)])
  where
    combine ((v, a) : (w, b) : rest) =
      let (lighter, heavier) = span ((<= v + w) . fst) rest in combine (lighter ++ (v + w, Fork a b) : heavier)
    combine trees = snd (head trees)

codewords :: Code a -> [(a, [Bit])]
codewords (Symbol x) = [(x, [])]
codewords (Fork l r) = [(x, O : bs) | (x, bs) <- codewords l] ++ [(x, I : bs) | (x, bs) <- codewords r]

encode :: Eq a => Code a -> [a] -> [Bit]
encode code = concatMap (\x -> fromMaybe [] (lookup x book))
  where book = codewords code

decode :: Code a -> [Bit] -> [a]
decode code = walk code
  where
    walk (Symbol x) bits = x : if null bits then [] else walk code bits
    walk (Fork l _) (O : bits) = walk l bits
    walk (Fork _ r) (I : bits) = walk r bits
    walk _ [] = []

data Packed = Packed { alphabet :: String, tree :: Code Int, payload :: [Bit] }

pack :: String -> Packed
pack block = Packed letters code (encode code ranks)
  where
    column = burrowsWheeler block
    letters = sort (nub column)
    ranks = moveToFront letters column
    code = huffman ranks

unpack :: Packed -> String
unpack p = restore (moveBack (alphabet p) (decode (tree p) (payload p)))

prose :: Int -> String
prose n = unwords (map sentence (take n (iterate (\s -> s * 39373 `mod` 2147483647) 20011)))
  where
    sentence s = capital (unwords [phrase s, pick (s `div` 97) verbs, phrase (s `div` 1013)]) ++ pick (s `div` 13) [".", ".", "!", "?", "."]
    phrase s = unwords [pick s ["the", "a", "every"], pick (s `div` 3) adjectives, pick (s `div` 29) nouns]
    pick s ws = ws !! (s `mod` length ws)
    capital w = map toUpper (take 1 w) ++ drop 1 w
    adjectives = words "quiet green hungry wooden distant clever sleepy narrow bright"
    nouns = words "harbour fox librarian engine meadow violin captain window river judge lantern"
    verbs = words "follows admires outlives paints ignores questions shelters"

data Report = Report !Int !Int !Int

run :: Int -> String
run n = unlines [show [characters, bits `div` 8, intact], take 60 (drop 200 (burrowsWheeler (prose 10)))]
  where
    Report characters bits intact = foldl' add (Report 0 0 0) (chunksOf 2000 (prose n))
    add (Report c b ok) block = Report (c + length block) (b + length (payload p)) (if unpack p == block then ok + 1 else ok)
      where p = pack block

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
