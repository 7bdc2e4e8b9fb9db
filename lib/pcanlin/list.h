/* A doubly linked list whose links live inside its members. It allocates nothing. */
#pragma once

#include <stdbool.h>

#include "pcanlin/util.h"

/* Both the head of a list, which needs list_init(), and the link in each member. */
struct list {
	struct list *previous, *next;
};

static inline void list_init(struct list *head)
{
	head->previous = head->next = head;
}

static inline bool list_is_empty(const struct list *head)
{
	return head->next == head;
}

static inline void list_insert_before(struct list *place, struct list *link)
{
	*link = (struct list){ place->previous, place };
	place->previous->next = link;
	place->previous = link;
}

static inline void list_append(struct list *head, struct list *link)
{
	list_insert_before(head, link);
}

static inline void list_prepend(struct list *head, struct list *link)
{
	list_insert_before(head->next, link);
}

static inline void list_remove(struct list *link)
{
	link->previous->next = link->next;
	link->next->previous = link->previous;
	list_init(link);
}

static inline void *list_member_after(const struct list *head, const struct list *link,
				      size_t offset)
{
	return link->next == head ? NULL : (char *)link->next - offset;
}

/* The first member, and the one after a member. NULL at the end. */
#define list_first(head, type, field) ((type *)list_member_after(head, head, offsetof(type, field)))
#define list_next(head, member, type, field) \
	((type *)list_member_after(head, &(member)->field, offsetof(type, field)))

/* Declares member. The body must not remove it. */
#define list_for_each(member, head, type, field)                     \
	/* NOLINTNEXTLINE(bugprone-macro-parentheses): a type */     \
	for (type *member = list_first(head, type, field); (member); \
	     (member) = list_next(head, member, type, field))
