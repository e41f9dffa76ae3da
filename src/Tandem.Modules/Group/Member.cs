using System.Text;
using Tandem.Script.Binding;

namespace Tandem.Modules.Group;

/// <summary>
/// Whom a function asks about: <c>Request-URI</c>, <c>From</c>, <c>To</c>, <c>Credentials</c>, or a URI.
/// </summary>
internal sealed class Member(Func<Run, UserAddress?> find) : IArgument<Member>
{
    private static readonly (string Name, Member Member)[] Named =
    [
        ("Request-URI", new(UserAddress.OfTarget)),
        ("From", new(UserAddress.OfFrom)),
        ("To", new(UserAddress.OfTo)),
        ("Credentials", new(OfCredentials)),
    ];

    public static Parsed<Member> Parse(Text text, Scope scope)
    {
        foreach ((string name, Member member) in Named)
        {
            if (Ascii.EqualsIgnoreCase(text.Span, name))
            {
                return member;
            }
        }

        Text uri = text.Keep();
        return SipUri.TryParse(uri.Span, out _)
            ? new Member(run => UserAddress.Of(run, uri))
            : new Refusal($"`{text}` names no user", "write Request-URI, From, To, Credentials, or a URI");
    }

    /// <summary>Null if there is no user.</summary>
    public UserAddress? In(Run run) => find(run) is { User.IsEmpty: false } address ? address : null;

    private static UserAddress? OfCredentials(Run run)
    {
        if (Authentication.AccountOf(run) is { } account)
        {
            return new UserAddress(account.User, account.Domain);
        }

        run.Error("no credentials of this request have passed a check");
        return null;
    }
}
