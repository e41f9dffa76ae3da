using System.Text.RegularExpressions;
using Tandem.Modules.Pv;
using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.AvpOps;

/// <summary>Whose rows are meant. A part that is null does not count.</summary>
internal readonly record struct Owner(Value Uuid, Value User, Value Domain);

/// <summary>A variable or a text, with any <c>/uuid</c>, <c>/uri</c>, <c>/username</c> or <c>/domain</c>.</summary>
internal sealed partial class OwnerSource(Operand source, string part) : INamingArgument<OwnerSource>
{
    public static Parsed<OwnerSource> Parse(Text text, Scope scope)
    {
        if (scope.Modules.Require<AvpDatabase>().Absence is { } absence)
        {
            return absence;
        }

        Text first = Fields.First(text, out Text? rest);
        bool isVariable = VariableParser.StartsVariable(first.Span) && first.PieceAt(0).Origin != Origin.Message;
        string implied = isVariable && UriVariable().IsMatch(first.ToString()) ? "uri" : "uuid";
        string part = rest?.Trim().ToString().ToLowerInvariant() ?? implied;
        if (part is not ("uuid" or "uri" or "username" or "domain"))
        {
            return new Refusal($"`/{rest}` is not a kind of source", "use `uuid`, `uri`, `username` or `domain`");
        }

        if (!isVariable)
        {
            return new OwnerSource(new Constant(first.Keep()), part);
        }

        return ValueSource.Parse(first, scope).TryGet(out ValueSource? variable, out Refusal? refusal)
            ? new OwnerSource(variable.Operand, part)
            : refusal;
    }

    /// <summary>Null, with the reason logged, if the source names nobody.</summary>
    public Owner? Read(Run run, bool usesDomain)
    {
        Value value = source.Evaluate(run);
        if (value.IsNull)
        {
            run.Error("the source is null");
            return null;
        }

        Text text = value.ToText(run.Arena);
        if (part is "uuid")
        {
            return new Owner(text, Value.Null, Value.Null);
        }

        // As in Kamailio, even `/domain` wants a user.
        Value user = UriFields.User(run, text);
        Value host = UriFields.Host(text);
        if (user.IsNull || host.IsNull)
        {
            run.Error($"`{text}` is not a URI with a user and a host");
            return null;
        }

        bool hasDomain = part is "domain" || (part is "uri" && usesDomain);
        return new Owner(Value.Null, part is "domain" ? Value.Null : user, hasDomain ? host : Value.Null);
    }

    [GeneratedRegex(@"^\$\(?(ru|fu|tu|ou|ruri|ouri|from|to)\s*($|[{)\[])")]
    private static partial Regex UriVariable();
}
