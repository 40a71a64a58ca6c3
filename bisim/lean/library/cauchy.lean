theorem ${name}_comm (f g : Series K) : $m f g = $m g f := by
  have mirror (a w) : ∀ f g : Series K, $m f g (a :: w) = $m f (δ a g) w + g [] * δ a f w := by
    induction w with
    | nil => intros; simp only [$name]; grind only
    | cons b w ih => intro f g; cases a; cases b; rw [$name, ih]; simp only [$name, δ]; grind only
  funext w
  induction w generalizing f g with
  | nil => exact CommSemiring.mul_comm ..
  | cons a w ih => rw [mirror a w g f, $name, ih]
