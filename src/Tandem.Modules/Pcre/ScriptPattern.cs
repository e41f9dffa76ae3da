using Tandem.Patterns;
using Tandem.Script.Binding;

namespace Tandem.Modules.Pcre;

/// <summary>The pattern of <c>pcre_match</c>. As in Kamailio, a broken one fails the call and not the load.</summary>
internal readonly record struct ScriptPattern(PerlPattern? Compiled, string Fault) : IArgument<ScriptPattern>
{
    public static Parsed<ScriptPattern> Parse(Text text, Scope scope)
    {
        if (scope.Modules.Require<RegexModule>().Compile(text.Span).TryGet(out PerlPattern? pattern, out Refusal? why))
        {
            return new ScriptPattern(pattern, "");
        }

        string fault = $"the pattern `{text}` is broken: {why.Message}";
        scope.Tolerate(new Refusal(fault));
        return new ScriptPattern(null, fault);
    }
}
