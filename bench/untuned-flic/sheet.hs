-- A spreadsheet that parses formulas and recalculates what each edit disturbs, in ReaderT over ExceptT over StateT.
module Main (main) where

import Control.Monad (ap, forM_, liftM, unless, when)
import Data.Char (isDigit, isUpper, toUpper)
import Data.List (foldl', intercalate, nub)
import Data.Maybe (fromMaybe)
import System.Environment (getArgs)

-- Maps, as AA trees

data Map k v = Tip | Node !Int !(Map k v) !k v !(Map k v)

find :: Ord k => k -> Map k v -> Maybe v
find _ Tip = Nothing
find key (Node _ l k v r) = case compare key k of
  LT -> find key l
  EQ -> Just v
  GT -> find key r

insert :: Ord k => k -> v -> Map k v -> Map k v
insert key new Tip = Node 1 Tip key new Tip
insert key new (Node h l k v r) = case compare key k of
  LT -> split (skew (Node h (insert key new l) k v r))
  EQ -> Node h l k new r
  GT -> split (skew (Node h l k v (insert key new r)))

skew, split :: Map k v -> Map k v
skew (Node h (Node g a j u b) k v c) | g == h = Node h a j u (Node h b k v c)
skew t = t
split (Node h a j u (Node _ b k v c@(Node g _ _ _ _))) | g == h = Node (h + 1) (Node h a j u b) k v c
split t = t

-- The monads

newtype Identity a = Identity { runIdentity :: a }
instance Functor Identity where fmap = liftM
instance Applicative Identity where { pure = Identity; (<*>) = ap }
instance Monad Identity where m >>= k = k (runIdentity m)

newtype StateT s m a = StateT { runStateT :: s -> m (a, s) }
instance Monad m => Functor (StateT s m) where fmap = liftM
instance Monad m => Applicative (StateT s m) where { pure a = StateT (\s -> return (a, s)); (<*>) = ap }
instance Monad m => Monad (StateT s m) where
  m >>= k = StateT $ \s -> runStateT m s >>= \(a, s') -> runStateT (k a) s'

newtype ExceptT e m a = ExceptT { runExceptT :: m (Either e a) }
instance Monad m => Functor (ExceptT e m) where fmap = liftM
instance Monad m => Applicative (ExceptT e m) where { pure = ExceptT . return . Right; (<*>) = ap }
instance Monad m => Monad (ExceptT e m) where
  m >>= k = ExceptT $ runExceptT m >>= either (return . Left) (runExceptT . k)

newtype ReaderT r m a = ReaderT { runReaderT :: r -> m a }
instance Monad m => Functor (ReaderT r m) where fmap = liftM
instance Monad m => Applicative (ReaderT r m) where { pure = lift . return; (<*>) = ap }
instance Monad m => Monad (ReaderT r m) where
  m >>= k = ReaderT $ \r -> runReaderT m r >>= \a -> runReaderT (k a) r

class MonadTrans t where
  lift :: Monad m => m a -> t m a
instance MonadTrans (StateT s) where lift m = StateT (\s -> m >>= \a -> return (a, s))
instance MonadTrans (ExceptT e) where lift = ExceptT . liftM Right
instance MonadTrans (ReaderT r) where lift = ReaderT . const

gets :: Monad m => (s -> a) -> StateT s m a
gets f = StateT (\s -> return (f s, s))

modify :: Monad m => (s -> s) -> StateT s m ()
modify f = StateT (\s -> let s' = f s in s' `seq` return ((), s'))

-- Formulas

type Name = String
data Value = Number !Int | Text String
data Formula = Literal Value | Ref Name | Range Name Name | Binary Char Formula Formula | Call String [Formula]
type Parser = StateT String Maybe

munch :: (Char -> Bool) -> Parser String
munch p = StateT (Just . span p)

accept :: String -> Parser (Maybe Char)
accept options = StateT $ \s -> case s of
  c : rest | c `elem` options -> Just (Just c, rest)
  _ -> Just (Nothing, s)

expect :: String -> Parser ()
expect options = accept options >>= maybe (lift Nothing) (const (return ()))

formula, atom :: Parser Formula
formula = foldr chain atom ["<", "&", "+-", "*/"]
  where
    chain ops operand = operand >>= more
      where more left = accept ops >>= maybe (return left) (\op -> operand >>= more . Binary op left)
atom = do
  word <- munch alphanumeric
  next <- accept "(:'"
  case (word, next) of
    ([], Just '(') -> formula <* expect ")"
    ([], Just '\'') -> Literal . Text <$> munch (/= '\'') <* expect "'"
    (_ : _, Just '(') -> Call word <$> arguments <* expect ")"
    (_ : _, Just ':') -> Range word <$> munch alphanumeric
    (_ : _, Nothing) -> return (if all isDigit word then Literal (Number (decimal word)) else Ref word)
    _ -> lift Nothing
  where
    alphanumeric c = isUpper c || isDigit c
    arguments = do
      first <- formula
      accept "," >>= maybe (return [first]) (const ((first :) <$> arguments))

decimal :: String -> Int
decimal = foldl' (\n c -> 10 * n + fromEnum c - fromEnum '0') 0

parse :: String -> Formula
parse source = case runStateT formula (map toUpper source) of
  Just (f, []) -> f
  _ -> Call "SYNTAX" []

block :: Name -> Name -> [Name]
block (c : top) (d : bottom) = [column : show row | column <- enumFromTo c d, row <- enumFromTo (decimal top) (decimal bottom)]
block _ _ = []

mentions :: Formula -> [Name]
mentions (Literal _) = []
mentions (Ref name) = [name]
mentions (Range from to) = block from to
mentions (Binary _ a b) = mentions a ++ mentions b
mentions (Call _ args) = concatMap mentions args

-- Calculation

data Slot = Stale | Fresh (Either String Value)
data Sheet = Sheet { formulas :: !(Map Name Formula), readers :: !(Map Name [Name]), cache :: !(Map Name Slot), evaluations :: !Int }
type Workbook = StateT Sheet Identity

-- The environment is the chain of cells under calculation, which exposes circular references.
type Calc = ReaderT [Name] (ExceptT String Workbook)

inBook :: Workbook a -> Calc a
inBook = lift . lift

outcome :: Either String a -> Calc a
outcome = lift . ExceptT . return

throw :: String -> Calc a
throw = outcome . Left

attempt :: Calc a -> Calc (Either String a)
attempt m = ReaderT (lift . runExceptT . runReaderT m)

cell :: Name -> Calc Value
cell name = do
  slot <- inBook (gets (find name . cache))
  case slot of
    Just (Fresh known) -> outcome known
    _ -> do
      pending <- ReaderT return
      when (name `elem` pending) (throw "#CYCLE")
      source <- inBook (gets (find name . formulas))
      result <- attempt (lift (runReaderT (maybe (throw "#REF") evaluate source) (name : pending)))
      inBook $ modify $ \s -> s { cache = insert name (Fresh result) (cache s), evaluations = evaluations s + 1 }
      outcome result

number :: Value -> Calc Int
number (Number n) = return n
number (Text _) = throw "#VALUE"

display :: Value -> String
display (Number n) = show n
display (Text s) = s

evaluate :: Formula -> Calc Value
evaluate (Literal v) = return v
evaluate (Ref name) = cell name
evaluate (Range _ _) = throw "#VALUE"
evaluate (Binary '&' a b) = (\x y -> Text (display x ++ display y)) <$> evaluate a <*> evaluate b
evaluate (Binary op a b) = do
  x <- evaluate a >>= number
  y <- evaluate b >>= number
  when (op == '/' && y == 0) (throw "#DIV/0")
  return $ Number $ case op of
    '+' -> x + y
    '-' -> x - y
    '*' -> x * y
    '/' -> x `div` y
    _ -> if x < y then 1 else 0
evaluate (Call "IF" [test, yes, no]) = evaluate test >>= number >>= \c -> evaluate (if c /= 0 then yes else no)
evaluate (Call "IFERROR" [risky, fallback]) = attempt (evaluate risky) >>= either (const (evaluate fallback)) return
evaluate (Call function args) = do
  values <- concat <$> mapM spread args
  case (function, values) of
    ("SUM", _) -> Number . sum <$> mapM number values
    ("MAX", _ : _) -> Number . maximum <$> mapM number values
    ("COUNTIF", key : rest) -> return (Number (length (filter (== display key) (map display rest))))
    _ -> throw "#NAME"
  where
    spread (Range from to) = mapM cell (block from to)
    spread f = (: []) <$> evaluate f

enter :: Name -> String -> Workbook ()
enter name source = do
  let new = parse source
  old <- gets (maybe [] mentions . find name . formulas)
  forM_ old (rewire (filter (/= name)))
  forM_ (nub (mentions new)) (rewire (name :))
  modify $ \s -> s { formulas = insert name new (formulas s) }
  invalidate name
  where
    rewire f input = modify $ \s -> s { readers = insert input (f (readersOf input s)) (readers s) }

readersOf :: Name -> Sheet -> [Name]
readersOf name = fromMaybe [] . find name . readers

invalidate :: Name -> Workbook ()
invalidate name = do
  slot <- gets (find name . cache)
  case slot of
    Just (Fresh _) -> do
      modify $ \s -> s { cache = insert name Stale (cache s) }
      gets (readersOf name) >>= mapM_ invalidate
    _ -> return ()

view :: Name -> Workbook String
view name = either id display <$> runExceptT (runReaderT (cell name) [])

-- A class's marks, and a teacher who keeps correcting them

markbook :: [(Name, String)]
markbook = concatMap pupil [1 .. 60] ++ summary
  where
    pupil :: Int -> [(Name, String)]
    pupil row = [(column : show row, concatMap (\c -> if c == '#' then show row else [c]) source) | (column, source) <- columns]
    columns = zip "ABCDEFG"
      ["50", "60", "70", "iferror((A#+B#+2*C#)/4,0)", "D#-sum(A#:C#)/3", "if(D#<40,'fail',if(D#<Z1+10,'pass','merit'))", "F#&'/'&(100*D#/Z2)"]
    summary =
      [ ("Z1", "sum(D1:D60)/60"), ("Z2", "max(D1:D60)"), ("Z3", "countif('merit',F1:F60)&' merits'")
      , ("Z4", "countif('fail',F1:F60)&' fails'"), ("Z5", "G1&' '&G30&' '&G60"), ("Z6", "max(E1:E60)") ]

correction :: Int -> (Name, String)
correction s = ("ABC" !! (s `mod` 3) : row, source)
  where
    row = show (1 + s `div` 3 `mod` 60)
    mark = show (s `div` 977 `mod` 101)
    source = case s `div` 181 `mod` 200 of
      0 -> "'absent'"
      1 -> mark ++ "+"
      k | k < 30 -> "max(" ++ mark ++ ",35)"
        | k < 60 -> "(" ++ mark ++ "*9+50)/10"
        | otherwise -> mark

session :: Int -> Workbook [String]
session n = do
  mapM_ (uncurry enter) markbook
  forM_ (take n (iterate (\s -> s * 39373 `mod` 2147483647) 20011)) $ \s -> do
    uncurry enter (correction s)
    unless (s `mod` 7 < 2) (mapM_ view (block "Z1" "Z6"))
  mapM view (block "Z1" "Z6")

run :: Int -> String
run n = unlines [intercalate " | " shown, show (evaluations final) ++ " evaluations"]
  where
    (shown, final) = runIdentity (runStateT (session n) (Sheet Tip Tip Tip 0))

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
