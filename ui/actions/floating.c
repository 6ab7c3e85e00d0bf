#include "actions/floating.h"

#define GAP_PIXELS 22.0F /* from the anchor: clear of its handles, and of a stroke beside it */
#define EDGE_PIXELS 6.0F

struct _QvFloating {
    GtkWidget parent;
    GtkWidget *child, *menu;
    QvFloatingAnchor find_anchor;
    gpointer data;
};

G_DEFINE_FINAL_TYPE(QvFloating, qv_floating, GTK_TYPE_WIDGET)

static float within(float start, float length, float room)
{
    return MAX(MIN(start, room - length - EDGE_PIXELS), EDGE_PIXELS);
}

/* Above, below, right or left: the first that covers least of the anchor. */
static graphene_point_t place(const graphene_rect_t *anchor, graphene_size_t size,
                              graphene_size_t room)
{
    float left = anchor->origin.x, right = left + anchor->size.width;
    float top = anchor->origin.y, bottom = top + anchor->size.height;
    float centred = (left + right - size.width) / 2;
    const graphene_point_t tries[] = {{centred, top - GAP_PIXELS - size.height},
                                      {centred, bottom + GAP_PIXELS},
                                      {right + GAP_PIXELS, top},
                                      {left - GAP_PIXELS - size.width, top}};
    graphene_rect_t with_handles;
    graphene_rect_inset_r(anchor, -GAP_PIXELS / 2, -GAP_PIXELS / 2, &with_handles);
    graphene_point_t best = {0};
    float least = INFINITY;
    for (size_t i = 0; i < G_N_ELEMENTS(tries); i++) {
        graphene_rect_t covered, at = {{within(tries[i].x, size.width, room.width),
                                        within(tries[i].y, size.height, room.height)},
                                       size};
        graphene_rect_intersection(&at, &with_handles, &covered);
        if (graphene_rect_get_area(&covered) < least) {
            least = graphene_rect_get_area(&covered);
            best = at.origin;
        }
    }
    return best;
}

static void qv_floating_size_allocate(GtkWidget *widget, int width, int height,
                                      G_GNUC_UNUSED int baseline)
{
    QvFloating *self = QV_FLOATING(widget);
    gtk_popover_present(GTK_POPOVER(self->menu));
    graphene_rect_t anchor;
    gboolean shows = self->find_anchor(self->data, width, height, &anchor);
    gtk_widget_set_child_visible(self->child, shows);
    if (!shows)
        return;
    GtkRequisition size;
    gtk_widget_get_preferred_size(self->child, NULL, &size);
    graphene_point_t at = place(&anchor, GRAPHENE_SIZE_INIT((float)size.width, (float)size.height),
                                GRAPHENE_SIZE_INIT((float)width, (float)height));
    gtk_widget_size_allocate(self->child,
                             &(GtkAllocation){(int)at.x, (int)at.y, size.width, size.height}, -1);
}

static gboolean qv_floating_contains(G_GNUC_UNUSED GtkWidget *widget, G_GNUC_UNUSED double x,
                                     G_GNUC_UNUSED double y)
{
    return FALSE;
}

static void qv_floating_dispose(GObject *object)
{
    g_clear_pointer(&QV_FLOATING(object)->child, gtk_widget_unparent);
    g_clear_pointer(&QV_FLOATING(object)->menu, gtk_widget_unparent);
    G_OBJECT_CLASS(qv_floating_parent_class)->dispose(object);
}

static void qv_floating_class_init(QvFloatingClass *class)
{
    G_OBJECT_CLASS(class)->dispose = qv_floating_dispose;
    GTK_WIDGET_CLASS(class)->size_allocate = qv_floating_size_allocate;
    GTK_WIDGET_CLASS(class)->contains = qv_floating_contains;
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(class), GTK_ACCESSIBLE_ROLE_GROUP);
}

static void qv_floating_init(QvFloating *self)
{
    gtk_widget_set_overflow(GTK_WIDGET(self), GTK_OVERFLOW_HIDDEN);
}

GtkWidget *qv_floating_new(GtkWidget *child, GtkPopover *menu, QvFloatingAnchor find_anchor,
                           gpointer data)
{
    QvFloating *self = g_object_new(QV_TYPE_FLOATING, NULL);
    self->child = child;
    self->menu = GTK_WIDGET(menu);
    self->find_anchor = find_anchor;
    self->data = data;
    gtk_widget_set_child_visible(child, FALSE);
    gtk_widget_set_parent(child, GTK_WIDGET(self));
    gtk_widget_set_parent(self->menu, GTK_WIDGET(self));
    return GTK_WIDGET(self);
}
