theorem term_sequence (t : $arrows K) ($indices) : term (sequence t) $indices = t $indices := by
  simp [term, sequence, List.count_replicate]
theorem sequence_eq {s t : $arrows K} : sequence s = sequence t ↔ ∀ $indices, s $indices = t $indices :=
  ⟨fun p $indices => by rw [← term_sequence s, p, term_sequence], fun p => funext fun _ => p ..⟩

theorem Commutative.of_sequence {t : $arrows K} : Commutative (sequence t) := fun _ _ p => by
  simp only [sequence, p.count_eq]

theorem ones_at : geometric (fun _ => (1 : K)) w = 1 := by induction w <;> simp only [geometric, Semiring.one_mul, *]

theorem power_at (p : ∀ f g w, m f g w = f w * g w) (e : Nat) : power m f (e + 1) w = f w ^ (e + 1) := by
  induction e with
  | zero => exact (Semiring.pow_one _).symm
  | succ e ih => rw [power, p, ih, ← Semiring.pow_succ]

theorem zpow_cases (x : K) (k : Int) : x ^ k = if 0 ≤ k then x ^ k.toNat else x⁻¹ ^ (-k).toNat := by
  have (j : Nat) : (x ^ j)⁻¹ = x⁻¹ ^ j := by
    induction j <;> simp only [Semiring.pow_zero, Semiring.pow_succ, Field.inv_one, Field.inv_mul, *]
  split <;> rename_i p
  · rw [← Field.zpow_natCast, Int.toNat_of_nonneg p]
  · rw [← this, ← Field.zpow_natCast, Int.toNat_of_nonneg (by omega), Field.zpow_neg, Field.inv_inv]

theorem sum_last {i j : Nat} {t : Nat → K} (p : i ≤ j) : sum i (j + 1) t = sum i j t + t j := if_pos p
theorem sum_empty {i : Nat} {t : Nat → K} : ∀ {j}, j ≤ i → sum i j t = 0
  | 0, _ => rfl
  | _ + 1, p => if_neg (by omega)

theorem prod_last {i j : Nat} {t : Nat → K} (p : i ≤ j) : prod i (j + 1) t = prod i j t * t j := if_pos p
theorem prod_empty {i : Nat} {t : Nat → K} : ∀ {j}, j ≤ i → prod i j t = 1
  | 0, _ => rfl
  | _ + 1, p => if_neg (by omega)

theorem nonzero_mul (p : c ≠ 0) (q : d ≠ 0) : c * d ≠ 0 := fun r => (Field.of_mul_eq_zero r).elim p q
theorem nonzero_inv (p : c ≠ 0) : c⁻¹ ≠ 0 := mt Field.inv_eq_zero_iff.1 p
theorem nonzero_pow (p : c ≠ 0) : c ^ n ≠ 0 := mt (Field.of_pow_eq_zero c n) p

/-- It is a natural number, and no less than `i`. -/
structure AtLeast (i : Nat) (c : K) : Prop where
  eq : ∃ j : Nat, i ≤ j ∧ c = j
theorem AtLeast.index : AtLeast 0 (n : K) := ⟨n, Nat.zero_le n, rfl⟩
theorem AtLeast.number (i : Nat) : AtLeast i (OfNat.ofNat i : K) := ⟨i, Nat.le_refl i, Semiring.ofNat_eq_natCast i⟩
theorem AtLeast.add {i j} : AtLeast i c → AtLeast j d → AtLeast (i + j) (c + d)
  | ⟨x, p, q⟩, ⟨y, r, s⟩ => ⟨x + y, Nat.add_le_add p r, by rw [q, s, Semiring.natCast_add]⟩
theorem AtLeast.mul {i j} : AtLeast i c → AtLeast j d → AtLeast (i * j) (c * d)
  | ⟨x, p, q⟩, ⟨y, r, s⟩ => ⟨x * y, Nat.mul_le_mul p r, by rw [q, s, Semiring.natCast_mul]⟩
theorem AtLeast.nonzero [IsCharP K 0] {i} : AtLeast i c → 0 < i → c ≠ 0
  | ⟨_, p, q⟩, r => q ▸ Field.natCast_ne_zero (by omega)

theorem nonzero_factorial [IsCharP K 0] : (factorial n : K) ≠ 0 := by
  induction n with
  | zero => exact Field.zero_ne_one.symm
  | succ n ih => exact nonzero_mul ih (AtLeast.nonzero (AtLeast.add AtLeast.index (AtLeast.number 1)) (by decide))

theorem falling_whole [IsCharP K 0] (i j : Nat) (p : c = (i + j : Nat)) :
    fallingfactorial c j = factorial (i + j) * (factorial i)⁻¹ := by
  induction j generalizing i with
  | zero => exact (Field.mul_inv_cancel nonzero_factorial).symm
  | succ j ih =>
    have q := nonzero_factorial (K := K) (n := i + 1)
    rw [show i + (j + 1) = i + 1 + j by omega] at *
    rw [fallingfactorial, ih (i + 1) p, p]; rw [factorial] at *; grind only

-- These two are for one index only.

theorem sequence_next : sequence (fun i => term f (i + 1)) = δ a f := by
  funext w; simp only [sequence, term, δ]
  exact Commutative.of_stream (fun _ _ => rfl) _ _ (List.perm_iff_count.2 fun b => by cases a; cases b; simp)

theorem Near.at_count (p : Near n f g) (l : w.length < n) : term f (w.count a) = term g (w.count a) :=
  p.on _ (by rw [List.length_replicate]; exact Nat.lt_of_le_of_lt List.count_le_length l)
