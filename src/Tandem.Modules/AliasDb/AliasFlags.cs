using Tandem.Script.Binding;

namespace Tandem.Modules.AliasDb;

/// <summary>The letters that steer one look-up.</summary>
/// <param name="UsesDomain">Null leaves it to <c>use_domain</c>.</param>
internal readonly record struct AliasFlags(bool IsReverse, bool? UsesDomain) : IArgument<AliasFlags>
{
    public static Parsed<AliasFlags> Parse(Text text, Scope scope)
    {
        var flags = default(AliasFlags);
        foreach (byte letter in text.Span)
        {
            switch ((char)AsciiText.ToLower(letter))
            {
                case 'r':
                    flags = flags with { IsReverse = true };
                    break;
                case ('d' or 'u') and var choice:
                    flags = flags with { UsesDomain = choice == 'u' };
                    break;
                default:
                    return new Refusal($"`{text}` has a letter that is no flag", "there are d, u and r");
            }
        }

        return flags;
    }
}
