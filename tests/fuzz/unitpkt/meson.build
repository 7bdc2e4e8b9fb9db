fuzz_targets += {
  'capture': [files('capture.c'), common],
  'unitpkt': [files('unitpkt.c'), unitpkt],
}
