# Sketches allow for any rounding, so they may use fused multiply-adds.
$(BUILD)/src/knn/sketch.o: COMPILE += -ffp-contract=fast
