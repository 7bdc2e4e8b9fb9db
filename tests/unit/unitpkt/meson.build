unit_tests += {'unitpkt': [files('unitpkt.c'), [pcanlin, unitpkt]]}
