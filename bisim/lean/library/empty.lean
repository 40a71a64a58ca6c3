theorem ${unit}_word : (word [] : Series K) = $unit := by
  funext w
  cases w with
  | nil => rfl
  | cons a w => cases a <;> exact (Semiring.zero_mul _).symm
