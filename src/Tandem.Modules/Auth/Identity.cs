namespace Tandem.Modules.Auth;

/// <summary>Keeps a user from speaking in another's name.</summary>
internal static class Identity
{
    /// <summary>
    /// From must name the user; so must To of a REGISTER or PUBLISH, and the Request-URI of a PUBLISH.
    /// </summary>
    /// <param name="usesDomain">Whether those must have one host too.</param>
    public static Verdict Check(Run run, Text user, bool usesDomain)
    {
        SipMethod method = run.Message.Method;
        UserAddress? from = UserAddress.OfFrom(run);
        UserAddress? to = method is SipMethod.Register or SipMethod.Publish ? UserAddress.OfTo(run) : from;
        UserAddress? target = method is SipMethod.Publish ? UserAddress.OfTarget(run) : from;
        foreach (UserAddress? named in (ReadOnlySpan<UserAddress?>)[from, to, target])
        {
            if (named is not { } address)
            {
                return Verdict.Error;
            }

            if (address.User != user || (usesDomain && address.Host != from?.Host))
            {
                return Verdict.OtherUser;
            }
        }

        return Verdict.Accepted;
    }
}
