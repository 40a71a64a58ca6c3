theorem ${name}_one_right$binder (f : Series K) : $m f $one = f := by
  have B := ${name}_bilinear (K := K)$given
  funext w
  induction w generalizing f with
  | nil => exact Semiring.mul_one _
  | cons a w ih =>
    cases a <;> simp only [$name, ${unit}_δ, neg_scale, sub_scale, B.add_left, B.add_right, B.scale_left, B.scale_right,
      add_at, scale_at, ih, $unit, δ_at] <;> grind only
