/-! Linear maps, and series that vanish on short words. -/

section
variable (f g : Series K) (c : K) (a : Letter) (w : List Letter)
theorem zero_at : (0 : Series K) w = 0 := rfl
theorem add_at : (f + g) w = f w + g w := rfl
theorem sub_at : (f - g) w = f w - g w := rfl
theorem neg_at : (-f) w = -f w := rfl
theorem scale_at : (c • f) w = c * f w := rfl
theorem δ_at : δ a f w = f (a :: w) := rfl
theorem δ_add : δ a (f + g) = δ a f + δ a g := rfl
theorem δ_scale : δ a (c • f) = c • δ a f := rfl
theorem ρ_add : ρ a (f + g) = ρ a f + ρ a g := rfl
theorem ρ_scale : ρ a (c • f) = c • ρ a f := rfl
theorem ρ_zero : ρ a (0 : Series K) = 0 := rfl
theorem δ_ρ (b) : δ b (ρ a f) = ρ a (δ b f) := rfl
theorem ρ_output : ρ a f [] = f [a] := rfl
theorem ρ_at : ρ a f w = f (w ++ [a]) := rfl
theorem neg_scale : -f = (-1) • f := by funext w; simp only [neg_at, scale_at]; grind
theorem sub_scale : f - g = f + (-1) • g := by funext w; simp only [sub_at, add_at, scale_at]; grind
theorem zero_scale : (0 : Series K) = 0 • f := by funext w; simp only [zero_at, scale_at]; grind
end

structure Linear (F : Series K → Series K) : Prop where
  add : ∀ f g, F (f + g) = F f + F g
  scale : ∀ c f, F (c • f) = c • F f

theorem Linear.zero {F : Series K → Series K} (h : Linear F) : F 0 = 0 :=
  (congrArg F (zero_scale 0)).trans ((h.scale 0 0).trans (zero_scale _).symm)
theorem Linear.neg {F : Series K → Series K} (h : Linear F) (f) : F (-f) = -F f := by
  rw [neg_scale, h.scale, ← neg_scale]
theorem Linear.sub {F : Series K → Series K} (h : Linear F) (f g) : F (f - g) = F f - F g := by
  rw [sub_scale, h.add, h.scale, ← sub_scale]

structure Bilinear (m : Series K → Series K → Series K) : Prop where
  left : ∀ g, Linear (m · g)
  right : ∀ f, Linear (m f)

section
variable {m : Series K → Series K → Series K} (b : Bilinear m) (c : K) (f g h : Series K)
include b
theorem Bilinear.add_left : m (f + g) h = m f h + m g h := (b.left h).add f g
theorem Bilinear.add_right : m h (f + g) = m h f + m h g := (b.right h).add f g
theorem Bilinear.scale_left : m (c • f) h = c • m f h := (b.left h).scale c f
theorem Bilinear.scale_right : m h (c • f) = c • m h f := (b.right h).scale c f
end

/-- It vanishes on the words with fewer than `n` letters. -/
def Small (n : Nat) (f : Series K) : Prop := ∀ w : List Letter, w.length < n → f w = 0

theorem Small.succ {n} {f : Series K} (output : f [] = 0) (next : ∀ a, Small n (δ a f)) : Small (n + 1) f
  | [], _ => output
  | a :: w, h => next a w (Nat.lt_of_succ_lt_succ h)

theorem Small.tail {a : Letter} {w} {f : Series K} (h : Small ((a :: w).length + 1) f) :
    f [] = 0 ∧ Small (w.length + 1) f ∧ ∀ b, Small (w.length + 1) (δ b f) :=
  ⟨h [] (Nat.succ_pos _), fun v k => h v (Nat.lt_succ_of_lt k), fun b v k => h (b :: v) (Nat.succ_lt_succ k)⟩

/-- A coefficient of the product depends on those of the factors on words that are no longer. -/
def Causal (m : Series K → Series K → Series K) : Prop :=
  ∀ (w : List Letter) f g, Small (w.length + 1) f → m f g w = 0 ∧ m g f w = 0

theorem Causal.small {m} (h : Causal (K := K) m) {n f} (g) (k : Small n f) : Small n (m f g) ∧ Small n (m g f) :=
  have := fun w (l : w.length < n) => h w f g fun v s => k v (by omega)
  ⟨fun w l => (this w l).1, fun w l => (this w l).2⟩

/-- They agree on the words with fewer than `n` letters. -/
def Near (n : Nat) (f g : Series K) : Prop := ∀ w : List Letter, w.length < n → f w = g w

namespace Near
variable {n : Nat} {f g h k : Series K} {m : Series K → Series K → Series K}

theorem same (f : Series K) : Near n f f := fun _ _ => rfl
theorem iff : Near n f g ↔ Small n (f - g) := by simp only [Near, Small, sub_at, AddCommGroup.sub_eq_zero_iff]
theorem neg (a : Near n f g) : Near n (-f) (-g) := fun w l => congrArg (-·) (a w l)
theorem scale (c : K) (a : Near n f g) : Near n (c • f) (c • g) := fun w l => congrArg (c * ·) (a w l)
theorem add (a : Near n f g) (b : Near n h k) : Near n (f + h) (g + k) :=
  fun w l => by rw [add_at, add_at, a w l, b w l]
theorem sub (a : Near n f g) (b : Near n h k) : Near n (f - h) (g - k) :=
  fun w l => by rw [sub_at, sub_at, a w l, b w l]
theorem mul (B : Bilinear m) (C : Causal m) (a : Near n f g) (b : Near n h k) : Near n (m f h) (m g k) :=
  fun w l => (iff.2 ((B.left h).sub f g ▸ (C.small h (iff.1 a)).1) w l).trans
    (iff.2 ((B.right g).sub h k ▸ (C.small g (iff.1 b)).2) w l)
theorem power (B : Bilinear m) (C : Causal m) (a : Near n f g) : ∀ e, Near n (power m f e) (power m g e)
  | 0 | 1 => a
  | e + 2 => mul B C (power B C a (e + 1)) a

end Near
