theorem ${name}_one$binder (f : Series K) : $m $one f = f := by
  have B := ${name}_bilinear (K := K)$given
  funext w
  induction w generalizing f with
  | nil => exact Semiring.one_mul _
  | cons a w ih =>
    cases a <;> simp only [$name, ${unit}_δ, neg_scale, sub_scale, B.add_left, B.add_right, B.scale_left, B.scale_right,
      add_at, scale_at, ih, $unit, δ_at] <;> grind only
