/-- `sum a b f` is `f a + ... + f (b - 1)`. The upper bound is left out. -/
def sum (a b : Nat) (f : Nat → K) : K := match b with
  | 0 => 0
  | b + 1 => if a ≤ b then sum a b f + f b else 0
-- proof
theorem sum_next (a b) (f : Nat → K) (p : a ≤ b) : sum a (b + 1) f = sum a b f + f b := if_pos p
theorem sum_empty (a) (f : Nat → K) : ∀ b, b ≤ a → sum a b f = 0
  | 0, _ => rfl
  | _ + 1, p => if_neg (by omega)
