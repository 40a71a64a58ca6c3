-- proof
structure Env (K : Type) where scalars : List K
def Env.p (E : Env K) (i : Nat) : K := E.scalars.getD i 0

theorem cast_succ (n : Nat) : ((n + 1 : Nat) : K) = (n : K) + 1 := Semiring.natCast_succ n
theorem cast_number (a : Nat) : (a : K) = OfNat.ofNat a := (Semiring.ofNat_eq_natCast a).symm
theorem cast_mul (a n : Nat) : ((a * n : Nat) : K) = OfNat.ofNat a * (n : K) := by
  rw [Semiring.natCast_mul, Semiring.ofNat_eq_natCast]

theorem cancel {a b : K} (p : a ≠ 0) (q : a * b = 0) : b = 0 := by grind
theorem nonzero_one : (1 : K) ≠ 0 := Field.zero_ne_one.symm
theorem nonzero_mul {a b : K} (p : a ≠ 0) (q : b ≠ 0) : a * b ≠ 0 := by grind
theorem nonzero_pow {a : K} (p : a ≠ 0) (n : Nat) : a ^ n ≠ 0 := mt (Field.of_pow_eq_zero a n) p
theorem nonzero_of (a b c : K) (p : a * b - c = 0) (q : c ≠ 0) : b ≠ 0 := by grind

/-- It is a natural number. -/
structure Whole (x : K) : Prop where
  eq : ∃ n : Nat, x = n
theorem Whole.cast (n : Nat) : Whole (n : K) := ⟨n, rfl⟩
theorem Whole.number (n : Nat) : Whole (OfNat.ofNat n : K) := ⟨n, Semiring.ofNat_eq_natCast n⟩
theorem Whole.add {x y : K} : Whole x → Whole y → Whole (x + y)
  | ⟨m, p⟩, ⟨n, q⟩ => ⟨m + n, by rw [p, q, Semiring.natCast_add]⟩
theorem Whole.mul {x y : K} : Whole x → Whole y → Whole (x * y)
  | ⟨m, p⟩, ⟨n, q⟩ => ⟨m * n, by rw [p, q, Semiring.natCast_mul]⟩
theorem Whole.nonzero [IsCharP K 0] {x : K} : Whole x → x + 1 ≠ 0
  | ⟨n, p⟩ => by rw [p, ← cast_succ, Ne, IsCharP.natCast_eq_zero_iff 0]; omega
