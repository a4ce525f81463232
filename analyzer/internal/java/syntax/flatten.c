// The Go binding pays several cgo calls for each node, which costs twice what parsing does. This
// walks the tree in one call. The functions are those that the binding links in.
#include <stdbool.h>
#include <stdlib.h>

#include "flatten.h"

typedef struct { uint32_t context[4]; const void *id, *tree; } TSNode;
typedef struct { const void *tree, *id; uint32_t context[3]; } TSTreeCursor;

const void *tree_sitter_java(void);
void *ts_parser_new(void);
void ts_parser_delete(void *);
bool ts_parser_set_language(void *, const void *);
void *ts_parser_parse_string(void *, const void *, const char *, uint32_t);
void ts_tree_delete(void *);
TSNode ts_tree_root_node(const void *);
uint32_t ts_node_descendant_count(TSNode);
uint32_t ts_node_start_byte(TSNode);
uint32_t ts_node_end_byte(TSNode);
uint16_t ts_node_symbol(TSNode);
bool ts_node_has_error(TSNode);
bool ts_node_is_error(TSNode);
bool ts_node_is_missing(TSNode);
TSTreeCursor ts_tree_cursor_new(TSNode);
void ts_tree_cursor_delete(TSTreeCursor *);
TSNode ts_tree_cursor_current_node(const TSTreeCursor *);
uint16_t ts_tree_cursor_current_field_id(const TSTreeCursor *);
bool ts_tree_cursor_goto_first_child(TSTreeCursor *);
bool ts_tree_cursor_goto_next_sibling(TSTreeCursor *);
bool ts_tree_cursor_goto_parent(TSTreeCursor *);

flat_tree flatten(const char *text, uint32_t length) {
  flat_tree out = {0};
  void *parser = ts_parser_new();
  ts_parser_set_language(parser, tree_sitter_java());
  void *tree = ts_parser_parse_string(parser, NULL, text, length);
  ts_parser_delete(parser);
  if (tree == NULL) {
    return out;
  }
  TSNode root = ts_tree_root_node(tree);
  uint32_t capacity = ts_node_descendant_count(root), depth = 0;
  out.suspect = ts_node_has_error(root);
  out.nodes = malloc(capacity * sizeof(flat_node));
  TSTreeCursor cursor = ts_tree_cursor_new(root);
  for (bool more = out.nodes != NULL; more;) {
    if (out.count == capacity) {
      out.count = 0; // half a tree must not pass for a whole one
      break;
    }
    TSNode n = ts_tree_cursor_current_node(&cursor);
    out.nodes[out.count++] = (flat_node){
        ts_node_start_byte(n), ts_node_end_byte(n), depth, ts_node_symbol(n), ts_tree_cursor_current_field_id(&cursor),
        out.suspect && (ts_node_is_error(n) || ts_node_is_missing(n))};
    if (ts_tree_cursor_goto_first_child(&cursor)) {
      depth++;
      continue;
    }
    while (more && !ts_tree_cursor_goto_next_sibling(&cursor)) {
      more = ts_tree_cursor_goto_parent(&cursor);
      depth--;
    }
  }
  ts_tree_cursor_delete(&cursor);
  ts_tree_delete(tree);
  return out;
}
