theorem ${name}_comm$binder (f g : Series K) : $m f g = $m g f := by
  have B := ${name}_bilinear (K := K)$given
  funext w
  induction w generalizing f g with
  | nil => exact CommSemiring.mul_comm ..
  | cons a w ih =>
    cases a <;> simp only [$name, neg_scale, sub_scale, B.add_left, B.add_right, B.scale_left, B.scale_right, add_at,
      scale_at, ih g, ih (δ _ g)] <;> grind only
