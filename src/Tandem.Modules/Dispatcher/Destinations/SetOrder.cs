namespace Tandem.Modules.Dispatcher;

/// <summary>
/// The order in which Kamailio searches sets, which decides the set of an address that is in several: that of a
/// post-order walk of an AVL tree (own/dispatcher/order-of-sets.flow).
/// </summary>
internal static class SetOrder
{
    /// <param name="sets">In the order in which the list first names them.</param>
    public static List<DestinationSet> Of(IEnumerable<DestinationSet> sets)
    {
        List<DestinationSet> ordered = [];
        Walk(sets.Aggregate((Node?)null, Insert), ordered);
        return ordered;
    }

    private static void Walk(Node? node, List<DestinationSet> ordered)
    {
        if (node is not null)
        {
            Walk(node.Left, ordered);
            Walk(node.Right, ordered);
            ordered.Add(node.Set);
        }
    }

    private static Node Insert(Node? node, DestinationSet set)
    {
        if (node is null)
        {
            return new Node(null, set, null);
        }

        return Balance(set.Id < node.Set.Id
            ? new Node(Insert(node.Left, set), node.Set, node.Right)
            : new Node(node.Left, node.Set, Insert(node.Right, set)));
    }

    private static Node Balance(Node node) => node switch
    {
        { Lean: < -1, Left: { } left } =>
            TurnRight(new(left.Lean > 0 ? TurnLeft(left) : left, node.Set, node.Right)),
        { Lean: > 1, Right: { } right } =>
            TurnLeft(new(node.Left, node.Set, right.Lean < 0 ? TurnRight(right) : right)),
        _ => node,
    };

    private static Node TurnLeft(Node node) =>
        new(new Node(node.Left, node.Set, node.Right!.Left), node.Right.Set, node.Right.Right);

    private static Node TurnRight(Node node) =>
        new(node.Left!.Left, node.Left.Set, new Node(node.Left.Right, node.Set, node.Right));

    private sealed record Node(Node? Left, DestinationSet Set, Node? Right)
    {
        public int Height { get; } = 1 + Math.Max(Left?.Height ?? 0, Right?.Height ?? 0);

        /// <summary>Above 0 if the right side is higher.</summary>
        public int Lean => (Right?.Height ?? 0) - (Left?.Height ?? 0);
    }
}
