#include <stdint.h>

typedef struct {
  uint32_t start, end, depth;
  uint16_t symbol, field;
  uint8_t broken;
} flat_node;

// The nodes are in preorder, and there are none if parsing failed. The caller frees them.
typedef struct {
  flat_node *nodes;
  uint32_t count;
  uint8_t suspect;
} flat_tree;

flat_tree flatten(const char *text, uint32_t length);
