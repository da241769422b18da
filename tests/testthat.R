library(testthat)
library(lcoptim)

test_check("lcoptim")
