namespace Tandem.Modules.Dispatcher;

/// <summary>5: by the user in the credentials, or each in turn without one.</summary>
internal sealed class CredentialsHash : Hashing
{
    public override int Choose(Run run, DestinationSet set)
    {
        Message request = run.Message;
        Extent value = request.ValueOf(HeaderKind.ProxyAuthorization);
        value = value.IsPresent ? value : request.ValueOf(HeaderKind.Authorization);
        return Credentials.TryParse(request.Bytes, value, out Credentials credentials) && !credentials.User.IsEmpty
            ? set.UsableFrom(HashOf(request[credentials.User]))
            : RoundRobin.Next(set);
    }
}
