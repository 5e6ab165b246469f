"""The solving. It knows blocks, links and prices, and nothing of energy."""
