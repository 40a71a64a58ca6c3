/-- A series gives each word a coefficient. Its output is `f []`. -/
abbrev Series (K : Type) := List Letter → K

/-- The left and the right derivative by a letter. -/
def δ (a : Letter) (f : Series K) : Series K := fun w => f (a :: w)
def ρ (a : Letter) (f : Series K) : Series K := fun w => f (w ++ [a])

instance : OfNat (Series K) 0 := ⟨fun _ => 0⟩
instance : Add (Series K) := ⟨fun f g w => f w + g w⟩
instance : Sub (Series K) := ⟨fun f g w => f w - g w⟩
instance : Neg (Series K) := ⟨fun f w => -f w⟩
def scale (c : K) (f : Series K) : Series K := fun w => c * f w
infixr:73 (priority := high) " • " => scale

/-- `f * f * ... * f`, with `n ≥ 1` factors. -/
def power (mul : Series K → Series K → Series K) (f : Series K) : Nat → Series K
  | n + 2 => mul (power mul f (n + 1)) f
  | _ => f
