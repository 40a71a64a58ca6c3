theorem ${name}_δ$binder (a) (f g : Series K) : δ a ($m f g) = match a with$rules := by
  cases a <;> rfl

theorem ${name}_bilinear$binder : Bilinear (K := K) $m := by
  have all (w) : ∀ (c : K) (f g h : Series K),
      $m (f + g) h w = $m f h w + $m g h w ∧ $m h (f + g) w = $m h f w + $m h g w ∧
      $m (c • f) h w = c * $m f h w ∧ $m h (c • f) w = c * $m h f w := by
    induction w with
    | nil => intros; simp only [$name, add_at, scale_at]; grind only
    | cons a w ih =>
      have addL := fun f g h => (ih 0 f g h).1
      have addR := fun f g h => (ih 0 f g h).2.1
      have scaleL := fun c f h => (ih c f f h).2.2.1
      have scaleR := fun c f h => (ih c f f h).2.2.2
      clear ih; intros
      cases a <;> simp only [$name, δ_add, δ_scale, neg_scale, sub_scale, add_at, scale_at, addL, addR, scaleL, scaleR]
        <;> grind only
  exact ⟨fun h => ⟨fun f g => funext fun w => (all w 0 f g h).1, fun c f => funext fun w => (all w c f f h).2.2.1⟩,
    fun h => ⟨fun f g => funext fun w => (all w 0 f g h).2.1, fun c f => funext fun w => (all w c f f h).2.2.2⟩⟩

theorem ${name}_causal$binder : Causal (K := K) $m := by
  have B := ${name}_bilinear (K := K)$given
  intro w
  induction w with
  | nil => intro f g h; simp only [$name, h [] Nat.one_pos]; grind only
  | cons a w ih =>
    intro f g h
    have ⟨first, same, next⟩ := h.tail
    have here b := next b w (Nat.lt_succ_self _)
    have itself := same w (Nat.lt_succ_self _)
    cases a <;> simp only [$name, neg_scale, sub_scale, B.add_left, B.add_right, B.scale_left, B.scale_right, add_at,
      scale_at, first, here, itself, ih _ _ same, ih _ _ (next _)] <;> grind only
