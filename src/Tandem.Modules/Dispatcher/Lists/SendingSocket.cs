namespace Tandem.Modules.Dispatcher;

/// <summary>Finds the socket that a parameter or an attribute names.</summary>
internal static class SendingSocket
{
    /// <summary>The name outranks the address. Null if both are empty.</summary>
    public static Parsed<ListenSocket?> Find(RoutingProgram program, Text name, Text address)
    {
        if (name.IsEmpty && address.IsEmpty)
        {
            return (ListenSocket?)null;
        }

        ListenSocket? found = name.IsEmpty ? FindByAddress(program, address) : program.Sockets.FindByName(name);
        return found is null ? new Refusal($"the server has no socket `{(name.IsEmpty ? address : name)}`") : found;
    }

    public static ListenSocket? FindByAddress(RoutingProgram program, Text address) =>
        !address.IsEmpty && SocketAddress.TryParse(address, out SocketAddress parts)
            ? program.Sockets.Find(parts)
            : null;
}
