testthat::test_check("sdgm")
