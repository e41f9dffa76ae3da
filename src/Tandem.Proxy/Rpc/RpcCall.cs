namespace Tandem.Proxy.Rpc;

/// <summary>A management command that a module declares.</summary>
internal sealed record RpcDeclaration(
    string Name, string Summary, Signature Signature, Func<object?, RpcCall, ValueTask<RpcValue>> Invoke)
    : Declaration(Name, Summary);

/// <summary>Thrown by a command to answer with a fault.</summary>
internal sealed class RpcException(int code, string message) : Exception(message)
{
    public int Code => code;
}

/// <summary>One use of a command. It runs on <see cref="Worker"/>, so it must await and never block.</summary>
internal sealed class RpcCall(Worker worker, RoutingProgram program, string name, IReadOnlyList<RpcValue> arguments)
{
    public Worker Worker => worker;

    public RoutingProgram Program => program;

    public int Count => arguments.Count;

    /// <summary>Whether a number may stand for a string, and digits for a number.</summary>
    public bool Converts { get; init; } = true;

    /// <summary>Finds the command and runs it. Call on the worker.</summary>
    /// <exception cref="RpcException">The command is unknown, lacks an argument, or failed.</exception>
    public ValueTask<RpcValue> InvokeAsync()
    {
        foreach ((RpcDeclaration command, object? module, _) in program.Scope.Names.Find<RpcDeclaration>(name))
        {
            Signature signature = command.Signature;
            return Count >= signature.Least
                ? command.Invoke(module, this)
                : throw new RpcException(400, $"{name} {signature.Demand(Count)}: {signature.Spell()}");
        }

        throw new RpcException(500, "Method Not Found");
    }

    public RpcValue RpcValue(int index) => arguments[index];

    public string String(int index) =>
        arguments[index] is RpcArray or RpcStruct || (!Converts && arguments[index] is not RpcText)
            ? throw new RpcException(400, $"argument {index + 1} of {name} must be a string")
            : arguments[index].ToString()!;

    public long Long(int index) =>
        (Converts || arguments[index] is RpcNumber)
        && Value.TryParseNumber(Text.From(arguments[index].ToString()!).Trim().Span, out long number)
            ? number
            : throw new RpcException(400, $"argument {index + 1} of {name} must be a whole number");

    public int Int(int index) => Long(index) is >= int.MinValue and <= int.MaxValue and var number
        ? (int)number
        : throw new RpcException(400, $"argument {index + 1} of {name} is out of range");

    public T[] Rest<T>(int first, Func<int, T> read) =>
        [.. Enumerable.Range(first, Math.Max(0, Count - first)).Select(read)];
}
