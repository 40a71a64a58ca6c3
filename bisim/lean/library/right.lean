/-- The right derivative obeys the same rule. -/
theorem ${name}_ρ$binder (a) (f g : Series K) : ρ a ($m f g) = match a with$rights := by
  have B := ${name}_bilinear (K := K)$given
  funext w
  induction w generalizing a f g with
  | nil =>
    cases a <;> simp only [ρ_output, $name, neg_scale, sub_scale, add_at, scale_at, zero_at, δ_at] <;> grind only
  | cons b w ih =>
    show ρ a (δ b ($m f g)) w = _
    cases b <;> simp only [${name}_δ, neg_scale, sub_scale, ρ_add, ρ_scale, ρ_zero, add_at, scale_at, ih] <;> cases a <;>
      simp only [$name, δ_add, δ_scale, δ_ρ, ρ_add, ρ_scale, neg_scale, sub_scale, B.add_left, B.add_right, B.scale_left,
        B.scale_right, add_at, scale_at, zero_at] <;> grind only
