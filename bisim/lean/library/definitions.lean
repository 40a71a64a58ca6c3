/-- A series gives each word a coefficient. Its output is `f []`. -/
abbrev Series (K : Type) := List Letter → K
instance : OfNat (Series K) 0 := ⟨fun _ => 0⟩
instance : Add (Series K) := ⟨fun f g w => f w + g w⟩
instance : Sub (Series K) := ⟨fun f g w => f w - g w⟩
instance : Neg (Series K) := ⟨fun f w => -f w⟩
def scale (c : K) (f : Series K) : Series K := fun w => c * f w
infixr:73 (priority := high) " • " => scale

/-- The derivative by a letter. -/
def δ (a : Letter) (f : Series K) : Series K := fun w => f (a :: w)

/-- The right derivative. -/
def ρ (a : Letter) (f : Series K) : Series K := fun w => f (w ++ [a])

/-- A word, as a series. -/
def word (u : List Letter) : Series K := fun w => if w = u then 1 else 0

/-- Each letter multiplies the coefficient by its rate. The unit of a product is such a series. -/
def geometric (rate : Letter → K) : Series K
  | [] => 1
  | a :: w => rate a * geometric rate w

/-- The series with the output `c`, whose derivatives are `f`. -/
def cons (c : K) (f : Series K) : Series K
  | [] => c
  | _ :: w => f w

/-- `f * f * ... * f`, with `n ≥ 1` factors. -/
def power (mul : Series K → Series K → Series K) (f : Series K) : Nat → Series K
  | n + 2 => mul (power mul f (n + 1)) f
  | _ => f

/-- What `*` means. A number among series is that multiple of `one`. -/
class Product (K : Type) where
  mul : Series K → Series K → Series K
  one : Series K
instance [Product K] : Mul (Series K) := ⟨Product.mul⟩
instance [Product K] : Pow (Series K) Nat := ⟨power Product.mul⟩
instance [Product K] : OfNat (Series K) 1 := ⟨Product.one⟩
instance (priority := low) [Product K] (n) : OfNat (Series K) n := ⟨OfNat.ofNat n • Product.one⟩

/-- Permuting the letters of a word never changes its coefficient. -/
def Commutative (f : Series K) : Prop := ∀ u v : List Letter, u.Perm v → f u = f v
