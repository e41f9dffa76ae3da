using System.Diagnostics.CodeAnalysis;
using Tandem.Patterns;
using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>
/// An extended POSIX pattern that may hold variables. As in Kamailio, a fault in it fails the call and not the load.
/// </summary>
internal sealed class LatePattern(Text text) : IArgument<LatePattern>
{
    // Workers may race to compile a constant; either result serves.
    private Pattern? _pattern;

    public Text Text => text;

    public static Parsed<LatePattern> Parse(Text text, Scope scope) => new LatePattern(text);

    /// <summary>Compiles it once, so a caller always passes the same options. Logs a fault.</summary>
    public bool TryCompile(Run run, PatternOptions options, [NotNullWhen(true)] out Pattern? pattern)
    {
        pattern = _pattern;
        if (pattern is null && !PatternText.Compile(text, options).TryGet(out pattern, out Refusal? refusal))
        {
            run.Error(refusal.Message);
            return false;
        }

        _pattern ??= pattern;
        return true;
    }
}
