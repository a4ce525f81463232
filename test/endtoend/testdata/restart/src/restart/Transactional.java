package restart;

/** Marks a method whose caller commits, as a container's proxy would. */
@interface Transactional {
}
