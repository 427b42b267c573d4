-- Writes out arithmetic expressions of depth n, and evaluates them with parser combinators.
module Main (main) where

import Prelude hiding (or, product, sum)
import System.Environment (getArgs)

append :: [a] -> [a] -> [a]
append [] ys = ys
append (x : xs) ys = x : append xs ys

data Result a = None | Done a String

type Parser a = String -> Result a

unit :: a -> Parser a
unit x s = Done x s

bind :: Parser a -> (a -> Parser b) -> Parser b
bind p k s = case p s of None -> None; Done x t -> k x t

or :: Parser a -> Parser a -> Parser a
or p q s = case p s of None -> q s; r -> r

satisfy :: (Char -> Bool) -> Parser Char
satisfy _ [] = None
satisfy test (c : cs) = if test c then unit c cs else None

char :: Char -> Parser Char
char c = satisfy (c ==)

many, some :: Parser a -> Parser [a]
many p = or (some p) (unit [])
some p = p `bind` \x -> many p `bind` \xs -> unit (x : xs)

chain :: Parser a -> Parser (a -> a -> a) -> Parser a
chain p op = p `bind` rest where rest x = or (op `bind` \f -> p `bind` \y -> rest (f x y)) (unit x)

value :: Int -> String -> Int
value n [] = n
value n (c : cs) = value (n * 10 + (fromEnum c - 48)) cs

operator :: Char -> (Int -> Int -> Int) -> Parser (Int -> Int -> Int)
operator c f = char c `bind` \_ -> unit (\a b -> f a b `mod` 1000003)

number, factor, product, sum :: Parser Int
number = some (satisfy (\c -> c >= '0' && c <= '9')) `bind` \digits -> unit (value 0 digits)
factor = or number (char '(' `bind` \_ -> sum `bind` \x -> char ')' `bind` \_ -> unit x)
product = chain factor (operator '*' (*))
sum = chain product (or (operator '+' (+)) (operator '-' (-)))

text :: Int -> Int -> String -> String
text 0 seed rest = append (if seed `mod` 3 == 0 then "1729" else if seed `mod` 3 == 1 then "42" else "7") rest
text depth seed rest = '(' : text (depth - 1) (seed + 1) (sign : text (depth - 1) (seed * 2 + 5) (')' : rest))
  where sign = if seed `mod` 4 == 0 then '*' else if seed `mod` 4 == 1 then '-' else '+'

total :: Int -> Int -> Int -> Int
total _ 0 acc = acc
total depth i acc = case sum (text depth i []) of None -> error "no parse"; Done x _ -> total depth (i - 1) (acc + x)

main :: IO ()
main = do
  [depth, n] <- fmap (fmap read) getArgs :: IO [Int]
  print (total depth n 0)
