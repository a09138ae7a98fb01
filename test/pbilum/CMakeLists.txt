ischur_add_test(pbilum SOURCES Problems.cpp BudgetTest.cpp MatchingTest.cpp PbilumTest.cpp LIBRARIES iSchur RANKS 1 2 3 4)
ischur_add_test(pbilum_collection SOURCES Problems.cpp CollectionTest.cpp LIBRARIES iSchur ischur_io RANKS 2)
