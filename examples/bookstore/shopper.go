package bookstore

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"elia/runtime"
	"elia/test/history"
)

// Runner runs an operation on a server that its route allows, once that has reached a position.
type Runner func(ctx context.Context, op history.Operation, after runtime.Position) (history.Record, error)

// Shopper is one visitor after another, at one browser. It is for one goroutine.
type Shopper struct {
	dialect Dialect
	run     Runner
	number  int
	random  *rand.Rand

	// Its customers have ids with the remainder home, of those of homes.
	home, homes int64

	position   runtime.Position
	customer   int64
	registered int
	cart       int64   // 0 before the first
	inCart     []int64 // books
}

// NewShopper returns a shopper whose choices follow from its number, which must be its own.
func NewShopper(number int, dialect Dialect, run Runner) *Shopper {
	s := &Shopper{dialect: dialect, run: run, number: number, homes: 1, random: rand.New(rand.NewPCG(1, uint64(number)))}
	s.pickCustomer()
	return s
}

// LiveNear makes the shopper sign in only as customers who registered at one server.
func (s *Shopper) LiveNear(server, servers int) {
	s.home, s.homes = int64(server), int64(servers)
	s.pickCustomer()
}

func (s *Shopper) pickCustomer() {
	s.customer = s.pick(customers/s.homes)*s.homes - (s.homes-s.home)%s.homes
}

// step is a shopper's way of using one transaction.
type step struct {
	weight int
	choose func(s *Shopper) history.Operation
	// learn, if set, sees what an operation that was not refused has generated.
	learn func(s *Shopper, ids []int64)
}

// mix has the weights of the sample's elia.yaml. The first step makes a cart.
var mix = []step{
	{290, func(*Shopper) history.Operation { return newCart() }, (*Shopper).gotCart},
	{812, (*Shopper).addItem, nil},
	{232, (*Shopper).setQuantity, nil},
	{1420, func(s *Shopper) history.Operation { return getCart(s.cart) }, nil},
	{120, (*Shopper).buy, func(s *Shopper, _ []int64) { s.inCart = nil }},
	{66, func(s *Shopper) history.Operation { return getLastOrder(s.customer) }, nil},
	{7460, func(s *Shopper) history.Operation { return getRelated(s.pick(books)) }, nil},
	{1719, func(s *Shopper) history.Operation { return getBook(s.pick(books)) }, nil},
	{500, func(s *Shopper) history.Operation { return getNewest(s.subject()) }, nil},
	{500, func(s *Shopper) history.Operation { return getBestSellers(s.subject()) }, nil},
	{567, func(s *Shopper) history.Operation { return searchByAuthor(fmt.Sprint("Author", s.pick(authors))) }, nil},
	{567, func(s *Shopper) history.Operation { return searchBySubject(s.subject()) }, nil},
	{567, func(s *Shopper) history.Operation { return searchByTitle(fmt.Sprint("Book ", s.pick(books))) }, nil},
	{9, (*Shopper).updateBook, nil},
	{1280, func(s *Shopper) history.Operation { return getName(s.customer) }, nil},
	{300, func(*Shopper) history.Operation { return getCountries() }, nil},
	{52, (*Shopper).register, func(s *Shopper, ids []int64) { s.customer = ids[len(ids)-1] }},
	{274, (*Shopper).signIn, nil},
	{326, func(s *Shopper) history.Operation { return refresh(s.customer) }, nil},
	{260, func(s *Shopper) history.Operation { return getCustomer(s.customer) }, nil},
}

var totalWeight = func() (total int) {
	for _, step := range mix {
		total += step.weight
	}
	return total
}()

func (s *Shopper) draw() step {
	if s.cart == 0 {
		return mix[0]
	}
	i := 0
	for left := s.random.IntN(totalWeight); left >= mix[i].weight; i++ {
		left -= mix[i].weight
	}
	return mix[i]
}

// Step runs one operation of the mix.
func (s *Shopper) Step(ctx context.Context) error { return s.take(ctx, s.draw()) }

func (s *Shopper) take(ctx context.Context, step step) error {
	record, err := s.run(ctx, step.choose(s), s.position)
	if err != nil {
		return err
	}
	s.position = max(s.position, record.Reply.Position)
	switch refusal := record.Answer.Refusal; refusal {
	case "":
		if step.learn != nil {
			step.learn(s, record.IDs)
		}
	case errSoldOut:
		s.cart, s.inCart = 0, nil
	case errNoCart, errNoCustomer:
		// A serial order allows this, so the history checker would not object.
		return fmt.Errorf("%s did not see the shopper's own write: %w", record.Operation, refusal)
	}
	return nil
}

func (s *Shopper) pick(count int64) int64 { return 1 + s.random.Int64N(count) }

func (s *Shopper) subject() string { return subjects[s.random.IntN(len(subjects))] }

// gotCart keeps a cart that has books in it, or else a third of all purchases would find theirs empty.
func (s *Shopper) gotCart(ids []int64) {
	if len(s.inCart) == 0 {
		s.cart = ids[0]
	}
}

func (s *Shopper) addItem() history.Operation {
	book := s.pick(books)
	if !slices.Contains(s.inCart, book) {
		s.inCart = append(s.inCart, book)
	}
	return s.dialect.addItem(s.cart, book, int(s.pick(3)))
}

func (s *Shopper) setQuantity() history.Operation {
	book, quantity := s.pick(books), s.random.IntN(4)
	if len(s.inCart) > 0 {
		i := s.random.IntN(len(s.inCart))
		book = s.inCart[i]
		if quantity == 0 {
			s.inCart = slices.Delete(s.inCart, i, i+1)
		}
	}
	return setQuantity(s.cart, book, quantity)
}

func (s *Shopper) buy() history.Operation {
	return s.dialect.buy(s.cart, s.customer, fmt.Sprintf("%04d", s.random.IntN(10000)))
}

func (s *Shopper) updateBook() history.Operation {
	book := s.pick(books)
	return updateBook(book, cents(500+s.pick(4000)), fmt.Sprintf("book%d-%d.png", book, s.pick(1000)), s.random.IntN(20))
}

// register asks for a name that is taken one time in ten.
func (s *Shopper) register() history.Operation {
	s.registered++
	user := fmt.Sprintf("new%d-%d", s.number, s.registered)
	if s.pick(10) == 1 {
		user = userName(s.pick(customers))
	}
	return s.dialect.register(user, s.pick(countries))
}

func (s *Shopper) signIn() history.Operation {
	s.pickCustomer()
	return findCredentials(userName(s.customer))
}
