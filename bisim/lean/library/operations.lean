-- proof
theorem Small.start {f : Series K} : Small 0 f := nofun
theorem Near.start {f g : Series K} : Near 0 f g := nofun

section
variable {n : Nat} {f g h k : Series K}
theorem Near.head (p : Near (n + 1) f g) : f [] = g [] := p [] (Nat.succ_pos _)
theorem Near.tail (a) (p : Near (n + 1) f g) : Near n (δ a f) (δ a g) := fun w l => p (a :: w) (Nat.succ_lt_succ l)
theorem Near.less (p : Near (n + 1) f g) : Near n f g := fun w l => p w (Nat.lt_succ_of_lt l)
theorem Near.of (p : f = h) (q : g = k) (r : Near n h k) : Near n f g := p ▸ q ▸ r
theorem Near.scales {c d : K} (p : c = d) (q : Near n f g) : Near n (c • f) (d • g) := p ▸ q.scale c
theorem Near.succ (output : f [] = g []) (next : ∀ a, Near n (δ a f) (δ a g)) : Near (n + 1) f g
  | [], _ => output
  | a :: w, l => next a w (Nat.lt_of_succ_lt_succ l)
theorem Small.eq (p : ∀ n, Small n (f - g)) : f = g := funext fun w => Near.iff.2 (p _) w (Nat.lt_succ_self _)

theorem mix_zero (c : K) : c • (0 : Series K) + 0 = 0 := by funext w; simp only [add_at, scale_at, zero_at]; grind
theorem one_scale (f : Series K) : (1 : K) • f = f := by funext w; simp only [scale_at]; grind
theorem plus_zero (f : Series K) : f + 0 = f := by funext w; simp only [add_at, zero_at]; grind
theorem zero_plus (f : Series K) : 0 + f = f := by funext w; simp only [add_at, zero_at]; grind

theorem Linear.of {F : Series K → Series K} (p : ∀ c f g, F (c • f + g) = c • F f + F g) : Linear F := by
  have zero : F 0 = 0 := by
    funext w
    have := congrFun (p 1 0 0) w
    simp only [one_scale, plus_zero, add_at, zero_at] at *; grind
  exact ⟨fun f g => by simpa only [one_scale] using p 1 f g, fun c f => by simpa only [zero, plus_zero] using p c f 0⟩
end
