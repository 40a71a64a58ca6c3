theorem ${name}_assoc$binder (f g h : Series K) : $m ($m f g) h = $m f ($m g h) := by
  have B := ${name}_bilinear (K := K)$given
  funext w
  induction w generalizing f g h with
  | nil => exact Semiring.mul_assoc ..
  | cons a w ih =>
    cases a <;> simp only [$name, ${name}_δ, neg_scale, sub_scale, B.add_left, B.add_right, B.scale_left, B.scale_right,
      (B.left _).zero, (B.right _).zero, zero_at, add_at, scale_at, ih] <;> grind only
