"""The products with names."""

from products.rules.product import Product, cauchy

hadamard = Product("f'*g'", "hadamard")
shuffle = Product("f'*g + f*g'", "shuffle")
infiltration = Product("f'*g + f*g' + f'*g'", "infiltration")

NAMED = {str(product.name): product for product in (hadamard, shuffle, infiltration, cauchy)}
