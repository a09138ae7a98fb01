Rutherford-Boeing, with fields narrower than declared                   SAMPLE
             3             1             1             1
rsa                        2             2             3             0
(10I8)          (10I8)          (3E25.16)
1 3 4
1 2 2
4.0 -1.0 3.0e0
