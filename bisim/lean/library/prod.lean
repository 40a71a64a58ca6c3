/-- `prod a b f` is `f a * ... * f (b - 1)`. The upper bound is left out. -/
def prod (a b : Nat) (f : Nat → K) : K := match b with
  | 0 => 1
  | b + 1 => if a ≤ b then prod a b f * f b else 1
-- proof
theorem prod_next (a b) (f : Nat → K) (p : a ≤ b) : prod a (b + 1) f = prod a b f * f b := if_pos p
theorem prod_empty (a) (f : Nat → K) : ∀ b, b ≤ a → prod a b f = 1
  | 0, _ => rfl
  | _ + 1, p => if_neg (by omega)
