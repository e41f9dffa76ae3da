namespace Tandem.Proxy;

// What a module tells the checks about messages. docs/built-in-modules.md lists them all.

/// <summary>An argument that is whole header lines, each with its line end.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class HeaderLinesAttribute : TraitAttribute;

/// <summary>A variable that may well end with a line end.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class MayEndLineAttribute : TraitAttribute;

/// <summary>A variable that gives its key as a format.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class FormatsKeyAttribute : TraitAttribute;

/// <summary>A variable or select whose text the sender of the message chose.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class FromSenderAttribute : TraitAttribute;

/// <summary>
/// A variable or transformation that gives only a number or a quoted value; or an argument that the function is true
/// for only if it is a number.
/// </summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Parameter)]
internal sealed class SafeInSqlAttribute : TraitAttribute;

/// <summary>An argument that is run as SQL.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class SqlAttribute : TraitAttribute;

/// <summary>An argument that names where a query's rows go, as the key of this variable starts.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class RowsInAttribute(string variable) : TraitAttribute
{
    public string Variable => variable;
}

/// <summary>A function that only writes to the log.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class OnlyLogsAttribute : TraitAttribute;

/// <summary>
/// Names a part of the message as a path: a header or <see cref="Body"/>, and then ever smaller parts of it, as in
/// <c>From/uri/user</c>. Two parts overlap if one path starts with the other. A leading <c>*</c> is the header that
/// the argument which carries the attribute names, or the variable's key.
/// </summary>
internal abstract class MessagePartAttribute(string part) : TraitAttribute
{
    public const string Body = ":body";

    public string Part => part;
}

/// <summary>Reads a part of the message as it was received.</summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Parameter)]
internal sealed class ReadsAttribute(string part = "*") : MessagePartAttribute(part)
{
    /// <summary>Whether assigning the variable is a deferred edit of that part.</summary>
    public bool IsEditedBySetter { get; init; }
}

/// <summary>Makes a deferred edit to a part of the message.</summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Parameter)]
internal sealed class EditsAttribute(string part = "*") : MessagePartAttribute(part)
{
    public bool Removes { get; init; }
}

/// <summary>A function after which reads see the edits so far.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class AppliesEditsAttribute : TraitAttribute;

/// <summary>A function that runs the management command of whoever sent the message.</summary>
/// <param name="module">The module whose parameter <c>token</c> guards it.</param>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class ObeysSenderAttribute(string module) : TraitAttribute
{
    public string Module => module;
}

/// <summary>A function that is true only for a known sender, or a variable that tells senders apart.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class IdentifiesSenderAttribute : TraitAttribute;

/// <summary>A variable that gives the port on which the message came in.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class LocalPortAttribute : TraitAttribute;
