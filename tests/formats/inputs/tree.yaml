fault_tree: A collision
any: [{event: No warning, modes: [silent]}]
