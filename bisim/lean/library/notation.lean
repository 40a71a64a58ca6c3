/-- What `*` means. A number among series is that multiple of `one`. -/
class Product (K : Type) where
  mul : Series K → Series K → Series K
  one : Series K
instance [Product K] : Mul (Series K) := ⟨Product.mul⟩
instance [Product K] : Pow (Series K) Nat := ⟨power Product.mul⟩
instance (priority := low) [Product K] (n) : OfNat (Series K) n := ⟨OfNat.ofNat n • Product.one⟩
