version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # Calls return the resource itself, such as a Route, as Google's API
    # guidelines advise.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
