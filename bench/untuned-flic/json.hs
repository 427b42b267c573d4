-- Prints generated JSON documents, reads them back with parser combinators, and queries the results.
module Main (main) where

import Control.Monad (ap, liftM)
import Data.Char (isDigit, isSpace, ord)
import Data.List (foldl')
import System.Environment (getArgs)

data Json = Null | Flag Bool | Number Int | Text String | Array [Json] | Object [(String, Json)] deriving (Eq)

data Reply a = Failed Int String | Parsed a !Int String

newtype Parser a = Parser { parseAt :: Int -> String -> Reply a }

instance Functor Parser where fmap = liftM
instance Applicative Parser where { pure x = Parser (Parsed x); (<*>) = ap }
instance Monad Parser where
  p >>= k = Parser $ \at s -> case parseAt p at s of
    Failed at' wanted -> Failed at' wanted
    Parsed x at' rest -> parseAt (k x) at' rest

-- The second parser is tried only when the first fails without consuming anything.
infixr 3 <|>
(<|>) :: Parser a -> Parser a -> Parser a
p <|> q = Parser $ \at s -> case parseAt p at s of
  Failed at' _ | at' == at -> parseAt q at s
  reply -> reply

satisfy :: String -> (Char -> Bool) -> Parser Char
satisfy wanted ok = Parser $ \at s -> case s of
  c : cs | ok c -> Parsed c (at + 1) cs
  _ -> Failed at wanted

char :: Char -> Parser Char
char c = satisfy [c] (== c)

many, some :: Parser a -> Parser [a]
many p = some p <|> pure []
some p = do
  x <- p
  xs <- many p
  return (x : xs)

sepBy :: Parser a -> Parser b -> Parser [a]
sepBy p sep = (:) <$> p <*> many (sep *> p) <|> pure []

token :: Parser a -> Parser a
token p = p <* many (satisfy "space" isSpace)

symbol :: Char -> Parser Char
symbol = token . char

keyword :: String -> a -> Parser a
keyword w x = token (mapM_ char w) *> pure x

integer :: Parser Int
integer = token (char '-' *> (negate <$> natural) <|> natural)
  where natural = foldl' (\a d -> 10 * a + ord d - ord '0') 0 <$> some (satisfy "digit" isDigit)

quoted :: Parser String
quoted = char '"' *> many (escape <|> satisfy "letter" (/= '"')) <* symbol '"'
  where escape = char '\\' *> (char 'n' *> pure '\n' <|> char '"' <|> char '\\')

value :: Parser Json
value = keyword "null" Null
  <|> keyword "true" (Flag True)
  <|> keyword "false" (Flag False)
  <|> Number <$> integer
  <|> Text <$> quoted
  <|> Array <$> (symbol '[' *> sepBy value (symbol ',') <* symbol ']')
  <|> Object <$> (symbol '{' *> sepBy field (symbol ',') <* symbol '}')
  where field = (,) <$> quoted <* symbol ':' <*> value

decode :: String -> Either String Json
decode s = case parseAt value 0 s of
  Parsed v _ [] -> Right v
  Parsed _ at _ -> Left ("trailing text at " ++ show at)
  Failed at wanted -> Left ("expected " ++ wanted ++ " at " ++ show at)

encode :: Json -> String
encode doc = go 0 doc ""
  where
    go :: Int -> Json -> String -> String
    go _ Null = ("null" ++)
    go _ (Flag b) = ((if b then "true" else "false") ++)
    go _ (Number k) = (show k ++)
    go _ (Text s) = string s
    go d (Array vs) = block d '[' ']' (map (go (d + 2)) vs)
    go d (Object fs) = block d '{' '}' [string k . (": " ++) . go (d + 2) v | (k, v) <- fs]
    block _ open close [] = ([open, close] ++)
    block d open close (x : xs) =
      (open :) . newline (d + 2) . x . foldr (\y r -> (',' :) . newline (d + 2) . y . r) id xs . newline d . (close :)
    newline d = ('\n' :) . (replicate d ' ' ++)
    string s = ('"' :) . (concatMap escape s ++) . ('"' :)
    escape '\n' = "\\n"
    escape '"' = "\\\""
    escape '\\' = "\\\\"
    escape c = [c]

order :: Int -> Json
order i = Object
  [ ("id", Number i)
  , ("customer", Object [("name", Text (pick i names)), ("trusted", Flag (i `mod` 3 == 0))])
  , ("note", if even i then Null else Text ("ring \"twice\"\nflat " ++ show (i `mod` 90)))
  , ("items", Array [item (i * 31 + j * j) | j <- [1 .. i `mod` 7]]) ]
  where
    item k = Object [("product", Text (pick k goods)), ("price", Number (k * 37 `mod` 5000 - 200)), ("sizes", Array (map Number [1 .. k `mod` 4]))]
    pick k xs = xs !! (k `mod` length xs)
    names = ["Ada Byron", "Kofi Mensah", "Mei Tanaka", "Olga Petrova", "Raul Ortega"]
    goods = ["kettle", "desk lamp", "umbrella", "notebook", "wool socks", "teapot"]

select :: [String] -> Json -> [Json]
select [] v = [v]
select ("*" : path) (Array vs) = concatMap (select path) vs
select (key : path) (Object fs) = maybe [] (select path) (lookup key fs)
select _ _ = []

data Totals = Totals !Int !Int !Int

run :: Int -> String
run n = unlines [show [same, bytes, takings], either id (const "accepted") (decode (take 100 (encode (order n))))]
  where
    Totals same bytes takings = foldl' check (Totals 0 0 0) (map order [1 .. n])
    check totals@(Totals s b t) doc = case decode text of
      Left _ -> totals
      Right v -> Totals (if v == doc then s + 1 else s) (b + length text) (t + sum [p | Number p <- select ["items", "*", "price"] v])
      where text = encode doc

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
