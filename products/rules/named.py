"""The products with names."""

from products.rules.product import Product

hadamard = Product("f'*g'", "hadamard")
shuffle = Product("f'*g + f*g'", "shuffle")
infiltration = Product("f'*g + f*g' + f'*g'", "infiltration")
cauchy = Product("f'*g + f(0)*g'", "cauchy")

NAMED = {str(product.name): product for product in (hadamard, shuffle, infiltration, cauchy)}
