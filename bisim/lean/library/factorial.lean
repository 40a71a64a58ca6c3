def factorial : Nat → K
  | 0 => 1
  | n + 1 => ((n + 1 : Nat) : K) * factorial n
-- proof
theorem nonzero_factorial [IsCharP K 0] : ∀ n, (factorial n : K) ≠ 0
  | 0 => nonzero_one
  | n + 1 => nonzero_mul (cast_succ (K := K) n ▸ (Whole.cast n).nonzero) (nonzero_factorial n)
